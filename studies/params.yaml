# The protocols. Sizes are images of each class. A method's settings are its defaults, which are
# the paper's, unless the study's script says otherwise.

mfd:
  # Its last MLP was trained on 10,000 images, which is one in six.
  rates: [1, 2, 3, 4, 6]
  mlp_runs: 10
  components: [10, 20, 30, 40, 50, 60, 70, 79, 90, 105, 200, 400]

# On Hoda's letters. Its authors' own sets have one protocol, and no settings.
ecoc:
  train: 70
  test: 30
  draws: 10
  # The paper does not say how often it repeated its sweeps.
  sweep_draws: 3
  bits: [10, 25, 50, 100, 150, 250]
  components: [10, 20, 30, 40, 60]

cbwsvm:
  train: 660
  test: 200
  mlp_components: [10, 20, 30]
  ensemble_hidden: [400, 600, 700, 800]
  two_class_hidden: [10, 15, 20, 25, 30, 35]
  components: [10, 20, 30, 40, 50]
  rotated_share: 0.3
  angles: [15, 30, 45]

profile:
  train: 300
  test: 150
  draws: 10
  # Further training sizes, to set beside the grid's.
  larger: [1000, 6000]

sieves:
  rates: [2, 3, 4, 10, 20, 50, 100]
  random_seeds: 5
  templates: 4
