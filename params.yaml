# Everything that a result depends on. Change a value and DVC reruns only what uses it.
# Save this file as UTF-8. docs/reference/params.md explains each section.

seed: 0

# One for each folder of data/raw/. While that folder is empty, demo_per_class glyphs of each
# class are generated instead. alphabet is digits, letters or any.
datasets:
  digits: {alphabet: digits, demo_per_class: 300}
  letters: {alphabet: letters, demo_per_class: 80}

# method names a module of dastkhat/preprocess/; the other keys are its settings. Here and below,
# a module of your own in methods/ will do as well: see docs/guides/own-method.md.
preprocess:
  digits-paper: {dataset: digits, method: paper, size: 20, slant: shear}
  digits-moments: {dataset: digits, method: moments, size: 32, views: [top]}
  digits-centred: {dataset: digits, method: centred, size: 40}
  digits-blocks: {dataset: digits, method: blocks, rows: 9, columns: 7}
  # Letters differ by their dots, which must be neither dropped nor joined.
  letters-paper: {dataset: letters, method: paper, size: 20, slant: none, drop_specks: false, join_parts: false}
  letters-moments: {dataset: letters, method: moments, size: 40, views: [stretched, body, marks, top, bottom, thin]}
  letters-small: {dataset: letters, method: moments, size: 20, views: [stretched, body, marks]}
  letters-thin: {dataset: letters, method: box, height: 24, width: 24, thin: true}
  letters-cropped: {dataset: letters, method: box, height: 20, width: 20, binary: false}

# method names a module of dastkhat/features/. With holdout: true the holdout is left out of
# fitting, both here and in every recipe on these features.
features:
  digits-pca: {preprocess: digits-paper, method: pca, components: 79}
  digits-gradient: {preprocess: digits-moments, method: gradient, components: 200, holdout: true}
  digits-pca-lda: {preprocess: digits-centred, method: pca_lda, components: 30}
  digits-profile: {preprocess: digits-blocks, method: profile}
  digits-structural: {preprocess: digits-centred, method: structural}
  letters-pca: {preprocess: letters-paper, method: pca, components: 79}
  letters-gradient: {preprocess: letters-moments, method: gradient, components: 300, whiten: true, holdout: true}
  letters-pca-ecoc: {preprocess: letters-small, method: pca, components: 60}
  letters-wavelet: {preprocess: letters-thin, method: wavelet}
  letters-coefficients: {preprocess: letters-thin, method: wavelet, reading: coefficients}
  letters-pca20: {preprocess: letters-cropped, method: pca, components: 20}

# Every recipe is trained on everything, and on one image in each of these.
rates: [2, 3, 4]

# method names a module of dastkhat/sieves/. It sees the images of preprocess.<dataset>-paper.
sieve: {preprocess: paper, method: mfd, w: 2}

# The settings of each recipe's classifier.
recipes:
  pca-knn: {k: 1}
  pca-knn3: {k: 3}
  pca-knn5: {k: 5}
  pca-mlp: {hidden: 30, penalty: 0.03}
  cbwsvm: {clusters: 4}
  profile-mlp: {hidden: 24}
  structural-tree: {min_leaf: 3}
  ecoc-svm: {bits: 150, code: random, decoding: l1}
  wavelet-c45: {confidence: 0.25}
  ecoc-paper: {bits: 150, code: random, decoding: l1}
  wavelet-coefficients: {confidence: 0.25}
  equal-knn: {k: 3}
  equal-mlp: {hidden: 30, penalty: 0.03}
  equal-cbwsvm: {clusters: 4}
  equal-c45: {confidence: 0.25}
  equal-svm: {C: 10, gamma: 1}
  gradient-svm: {C: 10, gamma: 1}

# What is compared. classifier names a module of dastkhat/classifiers/. With sklearn, the recipe
# names any of scikit-learn's, as in {class: RandomForestClassifier, n_estimators: 200}.
# DVC numbers these stages by row, so add new rows at the end.
grid:
  - {dataset: digits, recipe: pca-knn, features: digits-pca, classifier: knn}
  - {dataset: digits, recipe: pca-knn3, features: digits-pca, classifier: knn}
  - {dataset: digits, recipe: pca-knn5, features: digits-pca, classifier: knn}
  - {dataset: digits, recipe: pca-mlp, features: digits-pca, classifier: mlp}
  - {dataset: digits, recipe: cbwsvm, features: digits-pca-lda, classifier: cbwsvm}
  - {dataset: digits, recipe: profile-mlp, features: digits-profile, classifier: mlp}
  - {dataset: digits, recipe: structural-tree, features: digits-structural, classifier: c45}
  - {dataset: letters, recipe: pca-knn, features: letters-pca, classifier: knn}
  - {dataset: letters, recipe: pca-knn3, features: letters-pca, classifier: knn}
  - {dataset: letters, recipe: pca-knn5, features: letters-pca, classifier: knn}
  - {dataset: letters, recipe: pca-mlp, features: letters-pca, classifier: mlp}
  - {dataset: letters, recipe: ecoc-svm, features: letters-pca-ecoc, classifier: ecoc}
  - {dataset: letters, recipe: wavelet-c45, features: letters-wavelet, classifier: c45}
  # ECOC as its paper has it, and the reading of the wavelet paper that does best on the holdout.
  - {dataset: letters, recipe: ecoc-paper, features: letters-pca20, classifier: ecoc}
  - {dataset: letters, recipe: wavelet-coefficients, features: letters-coefficients, classifier: c45}
  # The papers' other classifiers, and one plain SVM, on the features of ecoc-svm, which are ours.
  - {dataset: letters, recipe: equal-knn, features: letters-pca-ecoc, classifier: knn}
  - {dataset: letters, recipe: equal-mlp, features: letters-pca-ecoc, classifier: mlp}
  - {dataset: letters, recipe: equal-cbwsvm, features: letters-pca-ecoc, classifier: cbwsvm}
  - {dataset: letters, recipe: equal-c45, features: letters-pca-ecoc, classifier: c45}
  - {dataset: letters, recipe: equal-svm, features: letters-pca-ecoc, classifier: svm}

# The recipe that is calibrated, and promoted with the network below. It is compared like the
# others, and uses features.<dataset>-<features>.
production:
  recipe: gradient-svm
  preprocess: moments
  features: gradient
  classifier: svm
  # copies: distorted copies of each support vector to train on. A small source gets up to twice
  #   as many of each image.
  # target_error: the share of wrong answers allowed among those not marked unsure. A source too
  #   small to show so fine a rate gets the finest that it can, and at most 0.01.
  # settings: what differs from recipes.<recipe>.
  datasets:
    digits: {copies: 6, target_error: 0.0005}
    letters: {copies: 6, target_error: 0.01, settings: {gamma: 0.3}}

# The recipe cnn-svm: a network votes with production.recipe, and the two are promoted as one.
# Without this section, production.recipe is promoted alone.
#   steps: each is 64 examples, and takes about 0.1 s.
#   demo: what differs on demo glyphs.
#   weight: the classifier's share of the vote.
#   least_unsure: at least this share of the held-out answers is marked unsure.
network:
  cnn-svm:
    training: {steps: 7000, width: 32, learning_rate: 0.004, demo: {steps: 400, width: 12}}
    vote: {weight: 0.4, least_unsure: {digits: 0.009, letters: 0.035}}

# A challenger becomes champion only if some source clearly gains, and none clearly loses.
promotion:
  min_accuracy: 0.85
  # A gain is more right answers, fewer wrong `ok` answers, or many more `ok` answers. It is clear
  # at a one-sided p of at most max_p_value, corrected for the number of tests.
  max_p_value: 0.05
  # No source may lose more of its accuracy than this, nor a class of a source more of its recall,
  # unless chance could explain it.
  max_source_drop: 0.002
  max_class_drop: 0.03
  same_classes: true
  # Nor may this much more of a source be wrong and `ok`.
  max_wrong_ok_rise: 0.001
  # Nor this much more be unsure for a gain on another source. Otherwise a third of it is allowed,
  # or what the wrong `ok` answers that it saves are worth.
  max_unsure_rise: 0.15

# Commands of your own that a retrain calls, with the facts as JSON on stdin.
# hooks:
#   on_promotion: ./restart-server.sh
#   on_refusal: cat >> refusals.jsonl
#   on_failure: mail -s "dastkhat failed" root

# A name of its own in MLflow, for a project that shares a server with others. With this one its
# models are dastkhat-clinic-digits and dastkhat-clinic-letters.
# project: clinic

# The review page, with its defaults.
#   keep_pages_days: whole pages are deleted after this, once nothing in their document waits.
#   second_check: this share of the answers goes to a second person, if there are accounts.
#   lease_minutes: work returns to the others when its clerk has been idle for this long.
#   session_hours: a person must sign in again after this.
# review: {keep_pages_days: 90, second_check: 0.05, lease_minutes: 5, session_hours: 10}
