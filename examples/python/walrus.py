# Assignment inside an expression (changes at 3.8)
#
# Before 3.8, := is a SyntaxError.
words = ["fig", "quince", "plum", "apricot"]
print([(word, size) for word in words if (size := len(word)) > 4])
