# What the papers claim, in percent. `experiment`, `method` and the keys of `figures` name a row of
# the study's results. A claim may override its paper's `comparable` and `difference`.

mfd:
  name: MFD sieve
  citation: "M. A. Shayegan and S. Aghabozorgi (2014). A New Dataset Size Reduction Approach for PCA-Based Classification in OCR Application."
  comparable: true
  difference: Same data and split. Filters run after enlarging, and slant is removed by shear.
  claims:
    - {experiment: table 1, method: 1-NN, text: &kept "{method} on 1/{} of the images", figures: {1: 97.11, 2: 96.39, 3: 94.08, 4: 93.57}}
    - {experiment: table 1, method: 3-NN, text: *kept, figures: {1: 95.93, 2: 94.97, 3: 93.66, 4: 93.40}}
    - {experiment: table 1, method: 5-NN, text: *kept, figures: {1: 95.70, 2: 94.91, 3: 93.61, 4: 93.17}}
    - {experiment: table 2, method: MLP, text: *kept, figures: {1: 96.27, 2: 95.14, 3: 90.71}, difference: Same data and split. Trained by Adam.}
    - {experiment: table 2, method: MLP, text: *kept, figures: {4: 82.86}, comparable: false, difference: "Its table says 10,000 images; a quarter is 15,000."}
    - experiment: time ratio
      method: 1-NN
      text: Search time on 1/{} of the images, against all
      figures: {2: 43.88, 3: 31.67, 4: 25.49}
      comparable: false
      difference: Our search skips most samples, so its time falls more slowly than their number.

ecoc:
  name: ECOC
  citation: "M. Kazemi, M. Yousefnezhad and S. Nourian (2015). A New Approach in Persian Handwritten Letters Recognition Using Error Correcting Output Coding. Journal of Advances in Computer Research 6(4), 107-124."
  comparable: false
  difference: Another corpus. The claimed figure is the mean of its ten draws.
  claims:
    - {experiment: table 1, method: ECOC, text: &pca "{method} on {} components", figures: {20: 88.73}}
    - {experiment: table 1, method: SVM, text: *pca, figures: {20: 78.07}}
    - {experiment: table 1, method: tree, text: *pca, figures: {20: 56.32}}
    - {experiment: table 1, method: k-NN, text: *pca, figures: {20: 76.47}}
    - {experiment: table 1, method: MLP, text: *pca, figures: {20: 53.82}}
    - {experiment: table 1, method: bagging, text: *pca, figures: {20: 74.94}}
    - {experiment: table 1, method: boosting, text: *pca, figures: {20: 83.64}}

cbwsvm:
  name: CBWSVM
  citation: "M. Salehpour and A. Behrad. Cluster Based Weighted SVM for the Recognition of Farsi Handwritten Digits."
  comparable: false
  difference: Another corpus.
  claims:
    - {experiment: table I, method: MLPs on PCA-20, text: "Three {method}, {} hidden units", figures: {700: 80.1}}
    - {experiment: table II, method: MLPs on PCA-20, text: "Ten two-class {method}, {} hidden units", figures: {30: 95.4}}
    - {experiment: table III, method: "CBWSVM, PCA", text: &features "{method}, {} features", figures: {10: 91.3, 20: 93.4, 30: 95.1, 40: 94.6, 50: 94.2}}
    - {experiment: table III, method: "CBWSVM, PCA-LDA", text: *features, figures: {10: 93.1, 20: 94.2, 30: 96.5, 40: 95.3, 50: 93.7}}
    - {experiment: table IV, method: two-class MLPs, text: &turned "{method}, 30% turned by {}°", figures: {15: 88.7, 30: 85.2, 45: 84.6}}
    - {experiment: table IV, method: "CBWSVM, PCA", text: *turned, figures: {15: 94.2, 30: 93.3, 45: 92.6}}
    - {experiment: table IV, method: "CBWSVM, PCA-LDA", text: *turned, figures: {15: 95.6, 30: 94.8, 45: 93.2}}

wavelet:
  name: Wavelet and C4.5
  citation: "A. Matin Niya and H. Sajed. Recognition of Individual Handwritten Letters of the Farsi Language using a Decision Tree."
  comparable: true
  difference: "Hoda's letters in both; the paper had 70,645 to train on. Its confusion matrix has the size of its training set."
  claims:
    - {experiment: held-out, method: C4.5, text: "C4.5 on {} transforms, held-out images", figures: {both: 97.89}}
    - {experiment: training, method: C4.5, text: "The same figure, if it was scored on the training images", figures: {both: 97.89}}
    - {experiment: training, method: "C4.5, unpruned", text: "The same figure, if an unpruned tree was scored on them", figures: {both: 97.89}}

profile:
  name: Profile MLP
  citation: "N. Samimi Behbahan and Z. Mousavinasab. A Method Based on Decision Trees and Neural Network for Recognition of Farsi Handwritten Digits."
  comparable: true
  difference: The paper does not say which images it drew. Ours is the mean over draws of its sizes.
  claims:
    - {experiment: table 1, method: profile MLP, text: "All digits, as its abstract has it", figures: {all: 98.18}}
    - {experiment: table 1, method: profile MLP, text: "All digits, as its table has it", figures: {all: 91.53}}
    - {experiment: table 1, method: profile MLP, text: "All digits, as its conclusion has it", figures: {all: 89.18}}
    - {experiment: training, method: profile MLP, text: The training images, figures: {all: 100}}
    - {experiment: table 1, method: profile MLP, text: "Digit {}", figures: {0: 94, 1: 90, 2: 84, 3: 81, 4: 95, 5: 96, 6: 91, 7: 94, 8: 93, 9: 97}}
