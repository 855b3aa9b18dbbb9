#pragma once

#include <array>
#include <memory>
#include <optional>
#include <utility>

#include "arkode_projection/binding/attachment.hpp"

namespace arkproj {

// Owns a Projector's binding. A new one is complete before the old one goes, so a failure loses
// nothing. ARKODE's are built in place, so that moving to another integrator allocates nothing.
class BindingHolder {
 public:
  Binding* get() const { return arkode_ != nullptr ? arkode_ : other_.get(); }
  // Null unless the binding is to ARKODE.
  Attachment* arkode() const { return arkode_; }

  template <class... Args>
  void install_arkode(Args&&... args) {
    if (!shared_) shared_.emplace();
    const std::size_t spare = places_[0] ? 1 : 0;
    arkode_ = &places_.at(spare).emplace(*shared_, std::forward<Args>(args)...);
    places_.at(1 - spare).reset();
    other_.reset();
  }

  void install(std::unique_ptr<Binding> other) {
    for (auto& place : places_) place.reset();
    arkode_ = nullptr;
    other_ = std::move(other);
  }

 private:
  std::optional<Attachment::Shared> shared_;
  std::array<std::optional<Attachment>, 2> places_;
  Attachment* arkode_ = nullptr;
  std::unique_ptr<Binding> other_;
};

}  // namespace arkproj
