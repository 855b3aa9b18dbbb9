#include "test/laws/sequence.hpp"

TEST(Laws, HoldOnRandomSequencesOfCalls) { laws::check_sequences(laws::Ranks(), 300); }
