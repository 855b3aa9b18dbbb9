#include <sundials/sundials_config.h>

#include <mutex>
#include <string_view>
#include <vector>

#include "kinsol_adapters/handles.hpp"

extern "C" char** environ;

namespace kinsol_adapters {
namespace {

// A new context opens the files that the SUNLOGGER_ variables name, which empties the application's
// logs. This hides those variables while it lives, and does nothing if there are none.
class HiddenLoggerVariables {
 public:
  HiddenLoggerVariables() {
    if (original_ == nullptr) return;
    bool any = false;
    for (char** entry = original_; *entry != nullptr; ++entry) any = any || is_for_logger(*entry);
    if (!any) return;
    // It is never freed, because another thread's getenv may still be reading it.
    static auto& others = *new std::vector<char*>();
    others.clear();
    for (char** entry = original_; *entry != nullptr; ++entry)
      if (!is_for_logger(*entry)) others.push_back(*entry);
    others.push_back(nullptr);
    environ = others.data();
    hidden_ = true;
  }
  HiddenLoggerVariables(const HiddenLoggerVariables&) = delete;
  HiddenLoggerVariables& operator=(const HiddenLoggerVariables&) = delete;
  ~HiddenLoggerVariables() {
    if (hidden_) environ = original_;
  }

 private:
  static bool is_for_logger(const char* entry) {
    return entry[0] == 'S' && std::string_view(entry).rfind("SUNLOGGER_", 0) == 0;
  }

  inline static std::mutex mutex_;
  std::lock_guard<std::mutex> lock_{mutex_};
  char** original_ = environ;
  bool hidden_ = false;
};

}  // namespace

Context make_private_context() {
  const HiddenLoggerVariables hidden;
  SUNContext created = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &created);
  Context context(created);
  SUNContext_ClearErrHandlers(context);
  // A logger allocates for each of KINSOL's progress lines, even if it writes none of them.
  SUNContext_SetLogger(context, nullptr);
  return context;
#else
  SUNContext_Create(nullptr, &created);
  return Context(created);
#endif
}

}  // namespace kinsol_adapters
