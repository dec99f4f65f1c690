# File.exists? is removed (changes at 3.2)
#
# From 3.2, only File.exist? is left, and this is a NoMethodError.
puts "found /tmp" if File.exists?("/tmp")
