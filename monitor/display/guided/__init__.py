"""The windows of the walk test and the rest test."""
