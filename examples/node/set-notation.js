// Subtraction in a character class (changes at 20)
//
// Before 20, the v flag is a SyntaxError.
const consonants = /[[a-z]--[aeiou]]/gv;
console.log("playground".match(consonants).join(""));
