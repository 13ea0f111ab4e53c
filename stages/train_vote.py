"""Join the network to the production classifier, learn the small sources, and calibrate."""

from dastkhat import run_stage

if __name__ == "__main__":
    run_stage("train_vote")
