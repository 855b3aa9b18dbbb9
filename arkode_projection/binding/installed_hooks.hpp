#pragma once

#include <optional>

#include "arkode_projection/binding/final_stage.hpp"
#include "arkode_projection/binding/last_stage.hpp"

namespace arkproj {

// The hooks that an attachment has put into its integrator, and the settings that go with them.
class InstalledHooks {
 public:
  InstalledHooks(Integrator& integrator, SettingsReader& reader, const Options& options)
      : integrator_(integrator), reader_(reader), options_(options) {}

  // For an integrator that may lack them.
  void install(const Hooks& hooks);
  // Call when the options have changed.
  void configure();
  void remove();

  // Null unless it is an MRIStep.
  FinalStage* final_stage() { return final_stage_ ? &*final_stage_ : nullptr; }
  bool forwards_stages() const { return forwards_stages_; }
  // For when the application has replaced the step hook, or one within the step.
  [[noreturn]] void fail_without(HookKind kind);
  bool lost() const { return lost_; }
  // Until its first step, only a tag tells this integrator from a new one at its address.
  bool tagged() const { return tag_.has_value(); }
  bool has_tag(const Integrator& other) const { return reader_.read(other).warning_limit == *tag_; }

  // Call in every step, before it is projected.
  void begin_step() {
    if (first_step_) avoid_stale_residuals();
  }
  // Call after it. A table cannot change within one call of Evolve; `same_call` says that the last
  // step was in this one.
  void finish_step(bool changed, bool same_call) {
    if (!same_call || changed != marked_) mark_last_stage(integrator_, marked_ = changed);
  }
  // So that a start goes on like a new integrator.
  void unmark() { finish_step(false, false); }

 private:
  bool needs_stages() const;
  void take_hooks();
  void avoid_stale_residuals();

  Integrator& integrator_;
  SettingsReader& reader_;
  const Options& options_;
  Hooks hooks_;
  std::optional<FinalStage> final_stage_;
  std::optional<int> tag_;
  bool forwards_stages_ = false;
  bool lost_ = false;
  bool first_step_ = true;
  bool marked_ = false;
};

}  // namespace arkproj
