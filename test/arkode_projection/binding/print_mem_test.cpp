// This program stands in for a SUNDIALS whose PrintMem has lost a line.
#include <dlfcn.h>

#include <cstdio>
#include <sstream>

#include "test/support/models.hpp"

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define PRINT_MEM ARKodePrintMem
constexpr const char* kPrintMem = "ARKodePrintMem";
#else
#define PRINT_MEM ERKStepPrintMem
constexpr const char* kPrintMem = "ERKStepPrintMem";
#endif

namespace {
const char* lost_key = "";
}

extern "C" void PRINT_MEM(void* arkode_mem, FILE* outfile) {
  char* text = nullptr;
  std::size_t size = 0;
  FILE* whole = open_memstream(&text, &size);
  reinterpret_cast<void (*)(void*, FILE*)>(dlsym(RTLD_NEXT, kPrintMem))(arkode_mem, whole);
  std::fclose(whole);
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.rfind(std::string(lost_key) + " ", 0) != 0)
      std::fprintf(outfile, "%s\n", line.c_str());
  }
  std::free(text);
}

namespace support {
namespace {

TEST(PrintMem, ThatLacksAKeyFailsTheAttachByName) {
  const auto attach = [] { const Simulation run(circle(), Fixed{0.1}); };
  for (const char* key : {"fixedstep", "initsetup", "call_fullrhs", "mxhnil", "mxstep", "tstop",
                          "tstopset", "h", "hin"}) {
    lost_key = key;
    EXPECT_TRUE(fails_with(ARKPROJ_UNSUPPORTED, '"' + std::string(key) + '"', attach));
  }
  lost_key = "eta";
  EXPECT_NO_THROW(attach());
}

}  // namespace
}  // namespace support
