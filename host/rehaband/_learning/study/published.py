"""The figures in chapter 5 of Lui's thesis (2019): 11 healthy people, 24 motions, 10 rounds. Its data is not public."""

from .classifiers import LDA, NEIGHBOUR, NET, SVM, TREE

ACCURACY = {
    "personal": {LDA: 0.9355, SVM: 0.9061, NEIGHBOUR: 0.7415, TREE: 0.8208, NET: 0.758},  # table 5.1
    "unseen": {LDA: 0.825},  # section 5.2
}
SENSORS = {"personal": {"all": 0.9355, "without thermal": 0.75, "thermal alone": 0.8}}  # section 5.6; 0.8 is a median
ROUNDS = {"4": 0.83}  # section 5.5
FEATURES, COMPONENTS = 154, 60  # section 5.1
