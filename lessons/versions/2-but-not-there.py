# runpad: python@3.8
#
# The same script, on the server's Python. Run it, and
# Ctrl-G goes to the line that failed. Mend it with
# {**stock, **delivery}. Ctrl-U puts the step back.
stock = {"apples": 3}
delivery = {"pears": 5}
print(stock | delivery)
