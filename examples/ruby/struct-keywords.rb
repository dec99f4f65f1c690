# A Struct takes keywords (changes at 3.2)
#
# No error anywhere: before 3.2, the keywords land in the first member, as a hash.
$VERBOSE = nil
Size = Struct.new(:width, :height)
size = Size.new(width: 80, height: 24)
puts "width is a #{size.width.class}, height is #{size.height.inspect}"
