# The app shows these files, in a narrow panel.
singleQuote: true
printWidth: 80
