// Boost's contexts, as ucontext makes a system call for each switch. Its fiber class would unwind a
// function that is given up.
#include "fibers.h"

#include <boost/context/detail/fcontext.hpp>

namespace {
namespace context = boost::context::detail;

struct start {
    fiber *f;
    void (*function)();
};

void enter(context::transfer_t from) {
    const start given = *static_cast<const start *>(from.data);
    given.f->caller = from.fctx;
    fiber_yield(given.f);
    given.function();
}
} // namespace

void fiber_create(fiber *f, char *stack, size_t size, void (*function)(void)) {
    start given{f, function};
    f->own = context::jump_fcontext(context::make_fcontext(stack + size, size, enter), &given).fctx;
}

void fiber_resume(fiber *f) { f->own = context::jump_fcontext(f->own, nullptr).fctx; }

void fiber_yield(fiber *f) { f->caller = context::jump_fcontext(f->caller, nullptr).fctx; }
