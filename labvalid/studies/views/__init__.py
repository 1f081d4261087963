"""The page on which a study is entered, in a validation or in a calculator."""
