#include <gtest/gtest.h>

#include "tests/common/scratch.h"

namespace tally::lab {
namespace {

class LabCommand : public testing::Test {
 protected:
  // What a script that must succeed prints.
  std::string Out(const std::string& script) const {
    const test::Outcome outcome = scratch_.Run("set -e\n" + script);
    EXPECT_EQ(outcome.exit_code, 0) << script << '\n' << outcome.err;
    return outcome.out;
  }

  void ExpectError(const std::string& arguments, const char* part) const {
    const test::Outcome outcome = scratch_.Run("tally-lab " + arguments);
    EXPECT_EQ(outcome.exit_code, 2) << arguments;
    EXPECT_EQ(outcome.out, "") << arguments;
    EXPECT_TRUE(outcome.err.starts_with("tally-lab: ") &&
                outcome.err.find(part) != std::string::npos)
        << arguments << ": " << outcome.err;
  }

  test::Scratch scratch_;
};

TEST_F(LabCommand, EachHasHelpWithAnExample) {
  EXPECT_EQ(Out(R"(
    commands=$(tally-lab --help | sed -n '/^Subcommands/,/^$/s/^  \([a-z]*\) .*/\1/p')
    for c in $commands; do
      tally-lab $c --help | grep -A1 ^Example: | grep -c "tally-lab $c"
    done | tr -d '\n')"),
            "1111111111111");
}

TEST_F(LabCommand, EncodesAndDecodesFilesAndPipes) {
  EXPECT_EQ(Out("tally-lab methods | cut -f1-3 | grep ^multinomial"),
            "multinomial\tlossless\tbaerwolf\n");
  EXPECT_EQ(Out("seq 500 > a; tally-lab encode eah5 a a.lab\n"
                "tally-lab decode a.lab b; cmp a b\n"
                "echo hi | tally-lab encode shan7 - - | tally-lab decode - -"),
            "hi\n");
}

TEST_F(LabCommand, ErrorsNameTheFileAndExit2) {
  Out("seq 500 > a; tally-lab encode huffman a a.lab; head -c 99 a.lab > cut");
  ExpectError("", "a command is required");
  ExpectError("encode huffman a", "tally-lab encode --help");
  ExpectError("encode shan65 a b", "shan{1-64}");
  ExpectError("encode entropy a b", "not a coder");
  ExpectError("encode huffman missing b", "missing: No such file");
  ExpectError("encode huffman . b", ".: Is a directory");
  ExpectError("encode huffman a no/b", "no/b: No such file");
  ExpectError("decode a b", "a: not a tally-lab file");
  ExpectError("decode cut b", "cut: damaged");
  ExpectError("decode --max-size 1K a.lab b", "--max-size");
  ExpectError("search 1 a.lab", "not a counting trie");
  ExpectError("tree arithmetic a", "no single code tree");
  ExpectError("compare -f pdf a", "pdf");
  Out("test ! -e b");
}

TEST_F(LabCommand, Measures) {
  EXPECT_EQ(
      Out("tally-lab measure multinomial text:mississippi | grep -w rank"),
      "rank\t32592\n");
  EXPECT_EQ(Out("tally-lab measure huffman text:abababab | sed -n 2p\n"
                "tally-lab measure --paper camzip huffman text:abababab | sed "
                "-n 2p"),
            "bytes\t1\nbytes\t2\n");
}

TEST_F(LabCommand, Compares) {
  Out("printf aaaabbcd > 'a,<b'");
  EXPECT_EQ(Out("tally-lab compare -f csv -m huffman 'a,<b' | cut -d, -f1-4"),
            "file,method,bytes,file_bytes\n\"a,<b\",entropy,2\n"
            "\"a,<b\",huffman,2\n");
  EXPECT_EQ(Out("tally-lab compare 'a,<b' text: | grep -c '^ppm-order4 '"),
            "2\n");
  EXPECT_EQ(Out("tally-lab compare -f svg 'a,<b' | grep -c 'a,&lt;b'"), "1\n");
}

TEST_F(LabCommand, DrawsTrees) {
  EXPECT_EQ(Out("tally-lab tree huffman \"text:aaaa  '\""),
            "(('''',' '),a);\n");
  EXPECT_EQ(Out("tally-lab tree -f table shannon-fano text:aaabbc"),
            "a\t0\nb\t10\nc\t110\n");
  EXPECT_EQ(Out("tally-lab tree -f parents parents text:3,3,4,4,-1"),
            "-1,0,1,1,0\n");
  EXPECT_EQ(Out("tally-lab tree counting-trie text:aab"),
            "(((aab=1*)aa=1,ab=1*)a=2,((baa=1*)ba=1)b=1)3;\n");
  EXPECT_EQ(
      Out("tally-lab tree -f dot counting-trie text:aab | grep -c dashed"),
      "3\n");
}

TEST_F(LabCommand, MergesSearchesAndTransformsTries) {
  Out("tally-lab encode counting-trie text:banana a.lab\n"
      "tally-lab merge -o both.lab a.lab text:bandana");
  EXPECT_EQ(Out("tally-lab search ana both.lab"), "3\n");
  EXPECT_EQ(Out("tally-lab search --locate ab both.lab"), "1\t5\n2\t6\n");
  EXPECT_EQ(Out("tally-lab decode both.lab -"), "bananabandana");
  EXPECT_EQ(Out("tally-lab decode --text 2 both.lab -"), "bandana");
  ExpectError("decode --text 3 both.lab -", "1 to 2");
  EXPECT_EQ(Out("tally-lab bwt a.lab"), "nnbaaa");
  EXPECT_EQ(Out("tally-lab counts --offsets 0,2 text:banana"),
            "3\taa\n1\tbn\n1\tnb\n1\tnn\n");
}

TEST_F(LabCommand, RunsTheSmallExperiments) {
  scratch_.Write("table", "\ta\t0\na\ta\t0\na\tb\t1\nb\ta\t1\n");
  EXPECT_EQ(Out("tally-lab code table text:aaba | tee bits\n"
                "tally-lab code --decode table bits"),
            "0011\naaba\n");
  EXPECT_EQ(Out("tally-lab multisets AB 2"), "AA\nAB\nBB\n");
  EXPECT_EQ(Out("tally-lab multisets --permutations AB 2"), "AA\nAB\nBA\nBB\n");
  EXPECT_EQ(Out("tally-lab flip --show huffman text:abab 1"), "aaab");
  EXPECT_EQ(Out("tally-lab flip huffman text:abab 1"),
            "intact_bytes\t1\nlost_bytes\t1\nwrong_bytes\t1\nrecovered\tyes\n");
}

}  // namespace
}  // namespace tally::lab
