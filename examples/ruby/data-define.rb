# Data.define (changes at 3.2)
#
# Before 3.2, there is no Data class, and this is a NameError.
puts "Ruby #{RUBY_VERSION}"

Coin = Data.define(:value, :currency) do
  def to_s = "#{value} #{currency}"
end

coin = Coin.new(value: 2, currency: "EUR")
puts coin
puts coin.with(value: 5)
puts "frozen: #{coin.frozen?}"
