# Patterns no longer match . and .. (changes at 5.2)
#
# No error anywhere: before 5.2, .* reaches the folder above.
mkdir demo && cd demo && touch .hidden
echo .*
