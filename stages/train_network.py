"""Train a data set's network. This is the long step."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("train_network")
