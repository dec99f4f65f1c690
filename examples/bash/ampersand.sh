# & stands for the match in a replacement (changes at 5.2)
#
# Before 5.2, it is a plain ampersand: no error, only another result.
echo "Bash $BASH_VERSION"

word="playground"
echo "${word//[aeiou]/(&)}"
