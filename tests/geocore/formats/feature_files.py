import geocore


def write_features(features, path):
    geocore.write(geocore.FeatureSet(features), path)
