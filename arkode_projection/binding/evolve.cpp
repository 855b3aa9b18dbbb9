// Retries, and projected outputs.
#include <cmath>

#include "arkode_projection/binding/attachment.hpp"

namespace arkproj {
namespace {

constexpr double kRetryFactor = 0.25;

void project_output(Attachment& attachment, double t, N_Vector y) {
  const History& history = attachment.run().history();
  if (!attachment.run().projects_outputs()) return;
  try {
    try {
      attachment.project_interpolated(t, y);
    } catch (const Error& error) {
      if (!error.recoverable() || !history.stepped()) throw;
      // The interpolant of a coarse step can leave the invariants' domain. The chord rarely does.
      const double share =
          (t - history.previous_time()) / (history.time() - history.previous_time());
      attachment.run().workspace().whole().add(1 - share, history.previous_state(), share,
                                               history.state(), y);
      attachment.project_interpolated(t, y);
    }
  } catch (const Error& error) {
    fail(error.flag(), "in the output at t = ", time_text(t), ": ", error.what());
  }
}

void note_projected_root(Attachment& attachment, double t, N_Vector y) {
  Workspace& workspace = attachment.run().workspace();
  const History& history = attachment.run().history();
  const Borrowed unprojected = workspace.whole().borrow();
  attachment.integrator().interpolate(t, unprojected);
  const double shift = workspace.ranks().squared_distance(y, unprojected);
  const double step = workspace.ranks().squared_distance(history.state(), history.previous_state());
  attachment.root_echo().note_root(t, history.time() - history.previous_time(),
                                   std::sqrt(shift / step));
}

int step_with_retries(Attachment& attachment, Summary& summary, int max_retries, double tout,
                      N_Vector yout, double& tret, int itask) {
  const long steps_at_entry = summary.steps;
  long steps_at_failure = -1;
  int retries = 0;
  std::optional<Attachment::Failure> failure;
  for (;;) {
    const int flag =
        attachment.take_steps(tout, yout, tret, itask, {retries, max_retries}, failure);
    if (!failure) {
      if (flag < 0) fail(flag, "ARKODE's Evolve failed with flag ", flag);
      return flag;
    }
    if (!failure->error.recoverable() || failure->settings.fixed_step) throw Error(failure->error);

    if (std::exchange(steps_at_failure, summary.steps) != summary.steps) retries = 0;
    const double h = kRetryFactor * failure->h;
    if (retries == max_retries ||
        std::abs(h) <= 1e3 * kEpsilon * std::abs(attachment.standpoint().time))
      fail(failure->error.flag(), failure->error.what(), " (after ", retries, " retries)");
    // ARKODE counts its steps afresh after each retry.
    const long max_steps = failure->settings.max_steps;
    if (max_steps > 0 && summary.steps - steps_at_entry >= max_steps)
      fail(ARK_TOO_MUCH_WORK, "ARKODE's step limit of ", max_steps, " was reached before tout");
    attachment.rewinder().set_next_step(h, failure->settings);
    ++retries;
    ++summary.retries;
  }
}

void require_output_vector(Workspace& workspace, N_Vector y) {
  require(y != nullptr, "the output vector is null");
  if (N_VGetLength(y) == workspace.whole().length()) return;
  fail(ARKPROJ_OUT_OF_SYNC, "the output vector has length ", N_VGetLength(y), ", not ",
       workspace.whole().length(), "; a new length needs ARKProjResize");
}

}  // namespace

int evolve(Attachment& attachment, Summary& summary, int max_retries, double tout, N_Vector yout,
           double& tret, int itask) {
  Workspace& workspace = attachment.run().workspace();
  const History& history = attachment.run().history();
  bool writable = false;
  try {
    workspace.ranks().admit({tout, static_cast<double>(itask)}, [&] {
      require_output_vector(workspace, yout);
      writable = true;
      require(itask == ARK_NORMAL || itask == ARK_ONE_STEP,
              "itask must be ARK_NORMAL or ARK_ONE_STEP");
      require(!std::isnan(tout), "tout is NaN");
      attachment.require_hooks();
    });
    const int flag = step_with_retries(attachment, summary, max_retries, tout, yout, tret, itask);
    if (tret != history.time()) {
      project_output(attachment, tret, yout);
      if (flag == ARK_ROOT_RETURN) note_projected_root(attachment, tret, yout);
    } else if (itask != ARK_ONE_STEP || flag != ARK_SUCCESS) {
      N_VScale(1, history.state(), yout);
    }
    return flag;
  } catch (...) {
    if (!writable) throw;
    const auto [time, state] = attachment.standpoint();
    tret = time;
    if (state != nullptr && N_VGetLength(state) == N_VGetLength(yout)) N_VScale(1, state, yout);
    throw;
  }
}

void dense_output(Attachment& attachment, double t, N_Vector y) {
  Workspace& workspace = attachment.run().workspace();
  const History& history = attachment.run().history();
  workspace.ranks().admit({t}, [&] {
    require_output_vector(workspace, y);
    attachment.require_in_step();
    require(attachment.covers(t), "t = ", t, " is outside the last step, from ",
            attachment.covers(history.previous_time()) ? history.previous_time() : history.time(),
            " to ", history.time());
  });
  if (t == history.time()) return N_VScale(1, history.state(), y);
  attachment.integrator().interpolate(t, y);
  project_output(attachment, t, y);
}

}  // namespace arkproj
