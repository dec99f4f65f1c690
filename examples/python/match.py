# Pattern matching and | unions (changes at 3.10)
#
# Before 3.10, the match statement is a SyntaxError.
import sys


def area(shape: tuple | None) -> float | None:
    match shape:
        case ("square", side):
            return side * side
        case ("rectangle", width, height):
            return width * height
        case _:
            return None


print("Python", sys.version.split()[0])
for shape in [("square", 3), ("rectangle", 2, 5), None]:
    print(shape, "->", area(shape))
