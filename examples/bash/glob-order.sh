# GLOBSORT orders what a pattern finds (changes at 5.3)
#
# No error anywhere: before 5.3, it is a variable like any other.
mkdir demo && cd demo && touch a b c
GLOBSORT=-name
echo *
