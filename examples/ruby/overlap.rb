# Range#overlap? (changes at 3.3)
#
# Before 3.3, this is a NoMethodError.
lunch = 12...13
puts "the meeting clashes with lunch" if lunch.overlap?(11..12)
