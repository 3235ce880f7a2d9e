// Every method, one line each:
//
//   METHOD(factory, kind, paper, name, listed names, summary)
//
// The factory is a `MethodPtr Factory(const Settings&)` in any file under this
// folder. In a name, {1-64} is a number in that range, and {1-64,...} is up to
// seven of them with commas between. The listed names stand for such a family
// in `methods`, in `compare` and in the tests.

METHOD(MakeDecrementing, kLossless, "hunt", "decrementing-huffman", "", "Huffman codes for the counts still to come")
METHOD(MakeDecrementing, kLossless, "hunt", "decrementing-huffman-order{0-7}", "decrementing-huffman-order1 decrementing-huffman-order2", "the same, with a tree for each context of N bytes")
METHOD(MakeStridedDecrementing, kLossless, "hunt", "decrementing-huffman-back{1-16777216,...}", "decrementing-huffman-back4", "the same, the context being the bytes at these distances back")
METHOD(MakeTrie, kLossless, "hunt", "counting-trie", "", "the pruned cyclic trie: its counts and a start index")
METHOD(MakeTightTrie, kLossless, "hunt", "counting-trie-tight", "", "the same, with the counts of earlier nodes taken off the bounds")
METHOD(MakeLossyTrie, kLossy, "hunt", "lossy-trie-drop{1-7}", "lossy-trie-drop1", "the trie of the bytes without their N low bits")
METHOD(MakeWordCounts, kMeasure, "hunt", "counts-word32", "", "byte counts as 32-bit words")
METHOD(MakeFixedCounts, kMeasure, "hunt", "counts-fixed", "", "byte counts as wide as the length")
METHOD(MakeFixedCountsButLast, kMeasure, "hunt", "counts-fixed-drop-last", "", "the same, without the last count")
METHOD(MakePartialSums, kMeasure, "hunt", "partial-sums-a{2-256}", "partial-sums-a8 partial-sums-a256", "byte counts as partial sums over an alphabet of N values")
METHOD(MakeMatrixSums, kMeasure, "hunt", "partial-sums-{1-4}d", "partial-sums-2d partial-sums-3d", "counts of N-byte patterns as partial sums in N dimensions")

METHOD(MakeMultinomial, kLossless, "baerwolf", "multinomial", "", "the text's rank among all arrangements of its bytes")
METHOD(MakeHuffman, kLossless, "baerwolf", "huffman", "", "two-pass Huffman coding")
METHOD(MakeArithmetic, kLossless, "baerwolf", "arithmetic", "", "two-pass integer arithmetic coding")
METHOD(MakeEntropyBound, kMeasure, "baerwolf", "entropy-bound", "", "the entropy of order 0 in whole bytes, and the bound on the counts")

METHOD(MakeEah, kLossless, "trinca", "eah{1-1024}", "eah1 eah2 eah3", "a Huffman code for each context of N bytes, in fields Z1 to Z9")
METHOD(MakeParallelEah, kLossless, "trinca", "eah{1-1024}-parallel", "eah2-parallel", "the same bits, made on threads")
METHOD(MakeOnlineEah, kLossless, "trinca", "eah{1-1024}-online", "eah1-online eah2-online", "the same from the counts so far, with no table")
METHOD(MakeEahAsPrinted, kMeasure, "trinca", "eah1-as-printed", "", "the formula that gives the sizes in Tables 7 and 8")
METHOD(MakeExample2Code, kExample, "trinca", "example2-code", "", "the adaptive code of order 1 in Table 1, for texts of a, b and c")
METHOD(MakeExample3Code, kExample, "trinca", "example3-code", "", "the adaptive code of order 2 in Table 2, for texts of a and b")

METHOD(MakeShan, kLossless, "acri", "shan{1-64}", "shan8 shan16 shan24 shan32 shan64", "indexes for the k commonest blocks of N bits, k chosen as the thesis's program does")
METHOD(MakeShanBestK, kLossless, "acri", "shan{1-64}-best-k", "shan16-best-k", "the same, with the power of two that truly gives the smallest file")
METHOD(MakeShanAnyK, kLossless, "acri", "shan{1-64}-any-k", "shan16-any-k", "the same, with the best k of any size")
METHOD(MakeShanGivenK, kLossless, "acri", "shan{1-64}-k{1-1073741824}", "shan16-k256", "the same, with k given")
METHOD(MakeTypicalSet, kLossless, "acri", "typical{1-56}-e{0-3000}", "typical2-e100", "the typical-set code for sequences of N bytes, with epsilon in hundredths")
METHOD(MakeLikeliestSet, kLossless, "acri", "multisets{1-56}-e{0-100}", "multisets2-e10", "the same, the set being the likeliest classes up to a probability of 1 - epsilon")

METHOD(MakeShannonFano, kLossless, "camzip", "shannon-fano", "", "Shannon's code, cut from cumulative probabilities")
METHOD(MakeShannonFanoTree, kLossless, "camzip", "shannon-fano-tree", "", "the same lengths, by placing leaves in a tree")
METHOD(MakePackedHuffman, kLossless, "camzip", "huffman-camzip", "", "huffman, packed by bits2bytes")
METHOD(MakePackedArithmetic, kLossless, "camzip", "arithmetic-camzip", "", "arithmetic, packed by bits2bytes")
METHOD(MakeFloatArithmetic, kLossless, "camzip", "arithmetic-float", "", "floating-point intervals, begun anew before their precision runs out")
METHOD(MakeAdaptiveHuffman, kLossless, "camzip", "adaptive-huffman", "", "one-pass Huffman coding, with Gallager's updates")
METHOD(MakeRebuiltHuffman, kLossless, "camzip", "adaptive-huffman-rebuild", "", "the same, with the tree built again for each byte")
METHOD(MakeLaplace, kLossless, "camzip", "laplace-order{0-16}", "laplace-order0 laplace-order1 laplace-order2 laplace-order3", "adaptive arithmetic coding in contexts of N bytes, counts starting at 1")
METHOD(MakeBiased, kLossless, "camzip", "bias{1-65536}-order{0-16}", "bias64-order2", "the same, counts starting at 1 over the first number")
METHOD(MakeEscape, kLossless, "camzip", "escape-order{0-16}", "escape-order0 escape-order2", "the same, with an escape symbol for new bytes")
METHOD(MakePpm, kLossless, "camzip", "ppm-order{0-16}", "ppm-order4", "prediction by partial matching: escapes to ever shorter contexts")
METHOD(MakeMixed, kLossless, "camzip", "mix-order{0-16}", "mix-order3", "a blend of the contexts of up to N bytes")
METHOD(MakeEntropy, kMeasure, "camzip", "entropy", "", "the entropy of order 0")
METHOD(MakeBitsToBytes, kMeasure, "camzip", "bits2bytes", "", "a text of 0s and 1s packed behind a count of its padding")
