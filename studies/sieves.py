"""Every sieve at every rate on the digits, for 1-NN and for the SVM, beside random subsets."""

from dastkhat import run_study

if __name__ == "__main__":
    run_study("sieves")
