# Passing on nameless arguments (changes at 3.2)
#
# Before 3.2, a bare * in a call is a syntax error.
def shout(*)
  puts format(*).upcase
end

shout("%d %s", 3, "cheers")
