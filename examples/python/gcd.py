# fractions.gcd is removed (changes at 3.9)
#
# From 3.9, this is an AttributeError; math.gcd takes its place.
import fractions
import warnings

warnings.simplefilter("ignore", DeprecationWarning)
print("84 and 36 share", fractions.gcd(84, 36))
