# Capturing output without a subshell (changes at 5.3)
#
# Before 5.3, ${ command; } is a bad substitution.
set -u
calls=0
next() { echo "ticket $((++calls))"; }
first=${ next; }
echo "$first, and the count is now $calls"
