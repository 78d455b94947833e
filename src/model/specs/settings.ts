// Written by `npm run generate` from the learners' declarations in native/learners.

export interface ModelSettings {
  /** A weighted vote of stumps, each fitted to the mistakes of those before it. */
  adaboost: {
    /** The most rounds; a perfect or a useless tree ends them. Default: 50. */
    trees?: number;
    /** Shrinks each tree's vote. Default: 1. */
    learningRate?: number;
    /** The most splits from the root to a leaf. Default: 1. */
    maxDepth?: number;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
  };
  /** Ignores the features: predicts the class shares, or the mean. */
  baseline: {
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
  };
  /** One tree, split by Gini impurity or squared error. */
  'decision-tree': {
    /** The most splits from the root to a leaf. Default: no limit. */
    maxDepth?: number | null;
    /** The fewest training rows in a leaf. Default: 1. */
    minLeaf?: number;
    /** The share of the features that each split chooses from. Default: 1. */
    featureFraction?: number;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
  };
  /** Least squares with L1 and L2 penalties: lasso, ridge and between. */
  'elastic-net': {
    /** The penalty's strength. Default: 1. */
    alpha?: number;
    /** The penalty's L1 share: 0 is ridge, 1 is lasso. Default: 0.5. */
    l1Ratio?: number;
    /** Whether to fit an intercept. Without one, columns are not centred. Default: true. */
    intercept?: boolean;
    /** Where no training target is negative, predicts 0 in place of a negative value. Default: false. */
    nonNegative?: boolean;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** The average of deep trees whose cuts are drawn at random. */
  'extra-trees': {
    /** The number of trees. Default: 100. */
    trees?: number;
    /** The most splits from the root to a leaf. Default: no limit. */
    maxDepth?: number | null;
    /** The fewest training rows in a leaf. Default: 1. */
    minLeaf?: number;
    /** The share of the features that each split chooses from. Default: √p features, or all in regression. */
    featureFraction?: number | null;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
  };
  /** Small trees added one after another, each correcting those before it. */
  'gradient-boosting': {
    /** The number of rounds; with more than two classes, each adds a tree per class. Default: 100. */
    trees?: number;
    /** The most leaves in a tree. Default: 31. */
    leaves?: number;
    /** Shrinks each tree's contribution. Default: 0.1. */
    learningRate?: number;
    /** The fewest training rows in a leaf. Default: 20. */
    minLeaf?: number;
    /** The most splits from the root to a leaf. Default: no limit. */
    maxDepth?: number | null;
    /** The L2 penalty on leaf values. Default: 0, or up to 10 where a class is rare. */
    l2?: number | null;
    /** The share of the rows drawn for each round. Default: 1. */
    rowFraction?: number;
    /** The share of the features that each split chooses from. Default: 1. */
    featureFraction?: number;
    /** Tries one random cut of each number, which makes a smoother model. Default: false. */
    randomCuts?: boolean;
    /** The most bins of a number, rounded up to a multiple of 255. Default: 255. */
    bins?: number;
    /** What is minimised: the model predicts the mean, the median, a quantile, or the mean of counts. Default: squared. */
    loss?: 'squared' | 'absolute' | 'quantile' | 'poisson';
    /** With the quantile loss, the share of targets to lie below the prediction. Default: 0.5. */
    quantile?: number;
    /** Fits the log of the target, shifted first if it is not above 0. This suits targets with a long upper tail. Default: false. */
    logTarget?: boolean;
    /** With `logTarget`, what is predicted. The median only undoes the log, and suits the absolute error. Default: mean. */
    backTransform?: 'mean' | 'median';
    /** Where no training target is negative, predicts 0 in place of a negative value. Default: true. */
    nonNegative?: boolean;
    /** By column name: 1 where the prediction may only rise with the column, -1 where it may only fall. Default: none. */
    monotone?: Readonly<Record<string, number>> | null;
    /** Sets some training rows aside, and stops when their loss stops falling. Default: false. */
    earlyStopping?: boolean;
    /** With early stopping, the rounds without progress that end the fit. Default: 10. */
    patience?: number;
    /** With early stopping, the share of the rows set aside. Default: 0.1. */
    validationFraction?: number;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
  };
  /** A vote among the nearest training rows, by Euclidean distance. */
  knn: {
    /** How many training rows vote. Default: 5. */
    neighbors?: number;
    /** Whether votes are equal, or fall as one over the distance. Default: uniform. */
    weights?: 'uniform' | 'distance';
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** Linear discriminant analysis: normal classes with one covariance. */
  lda: {
    /** How far the covariance moves towards its mean variance times the identity. Default: 0. */
    shrinkage?: number;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** Least squares, without a penalty. */
  linear: {
    /** Whether to fit an intercept. Without one, columns are not centred. Default: true. */
    intercept?: boolean;
    /** Where no training target is negative, predicts 0 in place of a negative value. Default: false. */
    nonNegative?: boolean;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** Penalised logistic regression, multinomial with more than two classes. */
  logistic: {
    /** The inverse of the penalty's strength. Default: 1. */
    C?: number;
    /** The penalty's L1 share: 0 is L2 alone, 1 is L1 alone. Default: 0. */
    l1Ratio?: number;
    /** Whether to fit an intercept. Without one, columns are not centred. Default: true. */
    intercept?: boolean;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** A neural network of fully connected layers. */
  mlp: {
    /** The number of hidden layers. Default: 2. */
    layers?: number;
    /** The units in each hidden layer. Default: 64. */
    width?: number;
    /** The passes over the training rows. Default: from 40 down to 5, as the rows grow. */
    epochs?: number | null;
    /** The rows in each step. Default: from 32 up to 256, as the rows grow. */
    batchSize?: number | null;
    /** The largest step size, from which it falls to 0. Default: 0.004. */
    learningRate?: number;
    /** How fast weights shrink toward 0, relative to the step size. Default: 0.05. */
    weightDecay?: number;
    /** The share of hidden units switched off in each step. Default: 0.05. */
    dropout?: number;
    /** Also gives each number as ramps between its quantiles, for effects with steps and bends. Default: true. */
    embedNumbers?: boolean;
    /** Also gives each number as waves of learnt frequencies, and learns a scale for every input. Default: false. */
    periodic?: boolean;
    /** Sets a tenth of the training rows aside, and keeps the epoch that does best on them. Default: true. */
    earlyStopping?: boolean;
    /** How many networks are averaged, each from its own random start. Default: 1. */
    networks?: number;
    /** What is minimised: the model predicts the mean, or about the median. Default: squared. */
    loss?: 'squared' | 'absolute';
    /** Fits the log of the target, shifted first if it is not above 0. This suits targets with a long upper tail. Default: false. */
    logTarget?: boolean;
    /** With `logTarget`, what is predicted. The median only undoes the log, and suits the absolute error. Default: mean. */
    backTransform?: 'mean' | 'median';
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
  };
  /** Independent normal columns within each class. */
  'naive-bayes': {
    /** The share of the largest column variance that is added to every variance. Default: 1e-9. */
    shrinkage?: number;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
    /** How each column is scaled, one-hot columns too. Default: none. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** A support vector machine whose margin is set by a share of the rows. */
  'nu-svm': {
    /** The largest share of rows inside the margin. Default: 0.5. */
    nu?: number;
    /** How rows are compared. Default: rbf. */
    kernel?: 'rbf' | 'linear';
    /** How fast the rbf kernel falls with distance. Default: 1 / (columns × the variance of all values). */
    gamma?: number | null;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** Gradient boosting that also sees sums, differences, ratios and products of columns. */
  'pair-boosting': {
    /** The number of rounds; with more than two classes, each adds a tree per class. Default: 100. */
    trees?: number;
    /** The most leaves in a tree. Default: 31. */
    leaves?: number;
    /** Shrinks each tree's contribution. Default: 0.1. */
    learningRate?: number;
    /** The fewest training rows in a leaf. Default: 20. */
    minLeaf?: number;
    /** The most splits from the root to a leaf. Default: no limit. */
    maxDepth?: number | null;
    /** The L2 penalty on leaf values. Default: 0, or up to 10 where a class is rare. */
    l2?: number | null;
    /** The share of the rows drawn for each round. Default: 1. */
    rowFraction?: number;
    /** The share of the features that each split chooses from. Default: 1. */
    featureFraction?: number;
    /** Tries one random cut of each number, which makes a smoother model. Default: false. */
    randomCuts?: boolean;
    /** The most bins of a number, rounded up to a multiple of 255. Default: 255. */
    bins?: number;
    /** What is minimised: the model predicts the mean, the median, a quantile, or the mean of counts. Default: squared. */
    loss?: 'squared' | 'absolute' | 'quantile' | 'poisson';
    /** With the quantile loss, the share of targets to lie below the prediction. Default: 0.5. */
    quantile?: number;
    /** Fits the log of the target, shifted first if it is not above 0. This suits targets with a long upper tail. Default: false. */
    logTarget?: boolean;
    /** With `logTarget`, what is predicted. The median only undoes the log, and suits the absolute error. Default: mean. */
    backTransform?: 'mean' | 'median';
    /** Where no training target is negative, predicts 0 in place of a negative value. Default: true. */
    nonNegative?: boolean;
    /** By column name: 1 where the prediction may only rise with the column, -1 where it may only fall. Default: none. */
    monotone?: Readonly<Record<string, number>> | null;
    /** Sets some training rows aside, and stops when their loss stops falling. Default: false. */
    earlyStopping?: boolean;
    /** With early stopping, the rounds without progress that end the fit. Default: 10. */
    patience?: number;
    /** With early stopping, the share of the rows set aside. Default: 0.1. */
    validationFraction?: number;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
  };
  /** Quadratic discriminant analysis: normal classes, each with its own covariance. */
  qda: {
    /** How far each covariance moves towards the identity. Default: 0. */
    shrinkage?: number;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** The average of deep trees, each grown on a bootstrap sample. */
  'random-forest': {
    /** The number of trees. Default: 100. */
    trees?: number;
    /** The most splits from the root to a leaf. Default: no limit. */
    maxDepth?: number | null;
    /** The fewest training rows in a leaf. Default: 1. */
    minLeaf?: number;
    /** The share of the features that each split chooses from. Default: √p features, or all in regression. */
    featureFraction?: number | null;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
  };
  /** A kernel model over the centres of clusters, which keeps no training row. */
  'rbf-network': {
    /** The most clusters that rows are compared with. Default: 400. */
    centres?: number;
    /** How far a centre's influence reaches, relative to the rows' spread. Default: 1. */
    bandwidth?: number;
    /** The ridge penalty's strength. Default: chosen by inner folds. */
    alpha?: number | null;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
  /** A support vector machine, with calibrated probabilities. */
  svm: {
    /** The cost of a row inside the margin. Default: 1. */
    C?: number;
    /** How rows are compared. Default: rbf. */
    kernel?: 'rbf' | 'linear';
    /** How fast the rbf kernel falls with distance. Default: 1 / (columns × the variance of all values). */
    gamma?: number | null;
    /** Weighs each class: `balanced` gives all the same total, or give a weight for each label. Default: none. */
    classWeight?: 'none' | 'balanced' | Readonly<Record<string, number>>;
    /** How each column is scaled, one-hot columns too. Default: standard. */
    scale?: 'standard' | 'minmax' | 'none';
    /** What fills a missing value in a numeric column. Default: median. */
    impute?: 'median' | 'mean' | 'zero';
  };
}
