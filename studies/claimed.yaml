# What the papers claim, in percent. `experiment`, `method` and the keys of `figures` name a row of
# the study's results. A claim may override any key of its paper.
#   test_size: how many images the paper's figure rests on; 0 for a figure that is no accuracy.
#   headline: the key of the one figure that stands for the paper.
#   together: judge the figures as one comparison.
# A figure that is a list holds the paper's runs.

mfd:
  name: MFD sieve
  citation: "M. A. Shayegan and S. Aghabozorgi (2014). A New Dataset Size Reduction Approach for PCA-Based Classification in OCR Application."
  comparable: true
  difference: Same data and split. Filters run after enlarging, and slant is removed by shear.
  test_size: 20000
  claims:
    - {experiment: table 1, method: 1-NN, text: &kept "{method} on 1/{} of the images", figures: {1: 97.11, 2: 96.39, 3: 94.08, 4: 93.57}, headline: 2}
    - {experiment: table 1, method: 3-NN, text: *kept, figures: {1: 95.93, 2: 94.97, 3: 93.66, 4: 93.40}}
    - {experiment: table 1, method: 5-NN, text: *kept, figures: {1: 95.70, 2: 94.91, 3: 93.61, 4: 93.17}}
    - {experiment: table 2, method: MLP, text: *kept, figures: {1: 96.27, 2: 95.14, 3: 90.71}, difference: Same data and split. Trained by Adam.}
    - {experiment: table 2, method: MLP, text: *kept, figures: {6: 82.86}, difference: "Its table calls this a quarter, and gives its size as 10,000 images, which we follow."}
    - experiment: time ratio
      method: 1-NN
      text: Search time on 1/{} of the images, against all
      figures: {2: 43.88, 3: 31.67, 4: 25.49}
      test_size: 0
      comparable: false
      difference: Our search skips most samples, so its time falls more slowly than their number.

ecoc:
  name: ECOC
  citation: "M. Kazemi, M. Yousefnezhad and S. Nourian (2015). A New Approach in Persian Handwritten Letters Recognition Using Error Correcting Output Coding. Journal of Advances in Computer Research 6(4), 107-124."
  study: ecoc-authors
  comparable: true
  difference: Its authors' ten sets, training on the first 70 of each letter. The paper gives no settings for its baselines.
  test_size: 9600
  experiment: table 1
  text: "{method} on {} components"
  claims:
    - method: ECOC
      figures: &ecoc {20: [88.04, 89.84, 88.73, 90.6, 86.12, 87.03, 88.39, 89.45, 89.71, 89.35]}
      headline: 20
      difference: Its authors' ten sets, training on the first 70 of each letter.
    - method: ECOC less SVM
      text: ECOC's lead over one SVM, in points
      figures: {20: [11.03, 11.42, 9.73, 11.22, 9.61, 9.77, 9.08, 10.39, 10.57, 13.79]}
      test_size: 0
    - {method: SVM, figures: {20: [77.01, 78.42, 79, 79.38, 76.51, 77.26, 79.31, 79.06, 79.14, 75.56]}}
    - {method: tree, figures: {20: [52.27, 56.94, 59.11, 60.12, 56.34, 52.87, 55.67, 56.5, 58.67, 54.74]}}
    - {method: k-NN, figures: {20: [72.92, 78.65, 76.15, 79.17, 71.77, 77.19, 78.54, 76.56, 77.29, 76.46]}}
    - {method: MLP, figures: {20: [54.06, 55.94, 53.13, 60.63, 54.38, 51.88, 51.25, 51.25, 59.38, 46.25]}}
    - {method: bagging, figures: {20: [72.71, 75.68, 76.55, 79.47, 69.89, 75.68, 78.92, 75.72, 73.22, 71.59]}}
    - {method: boosting, figures: {20: [81.57, 83.69, 82.42, 86.74, 81.87, 83.4, 85.73, 82.75, 84.78, 83.42]}}
    - {study: ecoc, method: ECOC, text: "ECOC on Hoda's letters", figures: *ecoc, comparable: false, difference: Another corpus.}

cbwsvm:
  name: CBWSVM
  citation: "M. Salehpour and A. Behrad. Cluster Based Weighted SVM for the Recognition of Farsi Handwritten Digits."
  comparable: false
  difference: Another corpus.
  test_size: 2000
  claims:
    - {experiment: table I, method: MLPs on PCA-20, text: "Three {method}, {} hidden units", figures: {700: 80.1}}
    - {experiment: table II, method: MLPs on PCA-20, text: "Ten two-class {method}, {} hidden units", figures: {30: 95.4}}
    - {experiment: table III, method: "CBWSVM, PCA", text: &features "{method}, {} features", figures: {10: 91.3, 20: 93.4, 30: 95.1, 40: 94.6, 50: 94.2}}
    - {experiment: table III, method: "CBWSVM, PCA-LDA", text: *features, figures: {10: 93.1, 20: 94.2, 30: 96.5, 40: 95.3, 50: 93.7}, headline: 30}
    - {experiment: table IV, method: two-class MLPs, text: &turned "{method}, 30% turned by {}°", figures: {15: 88.7, 30: 85.2, 45: 84.6}}
    - {experiment: table IV, method: "CBWSVM, PCA", text: *turned, figures: {15: 94.2, 30: 93.3, 45: 92.6}}
    - {experiment: table IV, method: "CBWSVM, PCA-LDA", text: *turned, figures: {15: 95.6, 30: 94.8, 45: 93.2}}

wavelet:
  name: Wavelet and C4.5
  citation: "A. Matin Niya and H. Sajed. Recognition of Individual Handwritten Letters of the Farsi Language using a Decision Tree."
  comparable: true
  difference: "Hoda's letters in both; the paper had 70,645 to train on. Ours is the reading of its features that does best on the holdout."
  test_size: 17706
  claims:
    - {experiment: held-out, method: C4.5, text: "C4.5 on {} transforms", figures: {both: 97.89}, headline: both}

profile:
  name: Profile MLP
  citation: "N. Samimi Behbahan and Z. Mousavinasab. A Method Based on Decision Trees and Neural Network for Recognition of Farsi Handwritten Digits."
  comparable: true
  difference: The paper splits 4,500 of Hoda's digits at random, and does not say which. Ours are drawn from the training file.
  test_size: 1500
  method: profile MLP
  claims:
    - {experiment: table 1, text: "All digits, as its table has it", figures: {all: 91.53}, headline: all}
    - {experiment: table 1, text: "All digits, as its abstract has it", figures: {all: 98.18}}
    - {experiment: table 1, text: "All digits, as its conclusion has it", figures: {all: 89.18}}
    - {experiment: training, text: The training images, figures: {all: 100}, test_size: 3000, difference: Ours is trained by Adam for at most 60 epochs.}
    - experiment: table 1
      text: The ten digits' rates, as one comparison
      figures: {0: 94, 1: 90, 2: 84, 3: 80.67, 4: 94.67, 5: 96, 6: 91.33, 7: 94, 8: 93.33, 9: 97.33}
      test_size: 150
      together: true
