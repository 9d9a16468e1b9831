#pragma once

#include <memory>
#include <span>
#include <vector>

namespace firn::model {

/// An operator's vector, which starts as zeros. Its values lie wherever they were last needed: in this
/// machine's memory, or on a device. Even reading may move them, so it is not thread-safe.
template <class Real>
class Vector {
 public:
  /// Values on a device. They must not outlive their engine.
  class Remote {
   public:
    virtual ~Remote() = default;
    virtual void fetch(std::span<Real> values) const = 0;
    virtual std::unique_ptr<Remote> copy() const = 0;
  };

  explicit Vector(std::size_t size = 0) : size_(size) {}
  Vector(const Vector& other) { *this = other; }
  Vector(Vector&&) noexcept = default;
  Vector& operator=(Vector&&) noexcept = default;
  Vector& operator=(const Vector& other) {
    if (this == &other) return *this;
    size_ = other.size_;
    here_ = other.here_;
    remote_ = other.remote_ ? other.remote_->copy() : nullptr;
    return *this;
  }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  /// For one that is empty, or has this size already.
  void resize(std::size_t size) { size_ = size; }

  std::span<Real> values() { return fetched(); }
  std::span<const Real> values() const { return fetched(); }

  /// The values on a device. If they are not there yet, `send` gets them, or none for zeros.
  template <class Send>
  const Remote& remote(Send send) const {
    if (!remote_) remote_ = send(std::span<const Real>(here_));
    here_ = std::vector<Real>();
    return *remote_;
  }

  template <class Archive>
  void serialize(Archive& archive) {
    if (remote_) fetched();
    archive(size_, here_);
  }

 private:
  std::vector<Real>& fetched() const {
    here_.resize(size_);
    if (remote_) remote_->fetch(here_);
    remote_.reset();
    return here_;
  }

  std::size_t size_ = 0;
  mutable std::vector<Real> here_;
  mutable std::unique_ptr<Remote> remote_;
};

}  // namespace firn::model
