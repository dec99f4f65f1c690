# An array as keys and values (changes at 5.2)
#
# Before 5.2, @k is a bad substitution.
medals=(gold silver bronze)
printf '%s: %s\n' "${medals[@]@k}"
