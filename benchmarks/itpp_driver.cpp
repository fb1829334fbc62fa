// Times IT++ on the paper's link: whole frames, log-MAP equalizer and decoder, 20 iterations.
// Usage: itpp_driver METRIC FRAMES SNR_DB TAP...   Prints the seconds a frame and the bit errors.
#include <itpp/itcomm.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>

using namespace itpp;

static vec clipped(vec llr) {
  for (int i = 0; i < llr.length(); i++) llr(i) = std::min(30.0, std::max(-30.0, llr(i)));
  return llr;
}

int main(int argc, char** argv) {
  if (argc < 6) return 2;
  const int frames = std::atoi(argv[2]), message_bits = 2048, iterations = 20;
  const double noise_var = std::pow(10.0, -std::atof(argv[3]) / 10);
  vec taps(argc - 4);
  for (int k = 0; k < taps.length(); k++) taps(k) = std::atof(argv[4 + k]);
  const int memory = taps.length() - 1, steps = message_bits + 2, symbols = 2 * steps;

  const ivec generators = "07 05";
  Rec_Syst_Conv_Code code;
  code.set_generator_polynomials(generators, 3);
  SISO siso;
  siso.set_map_metric(argv[1]);
  siso.set_generators(generators, 3);
  siso.set_impulse_response(taps);
  siso.set_noise(noise_var);
  siso.set_tail(true);
  RNG_reset(1);

  long errors = 0;
  const auto start = std::chrono::steady_clock::now();
  for (int frame = 0; frame < frames; frame++) {
    const bvec message = randb(message_bits);
    bvec tail;
    bmat parity;
    code.encode_tail(message, tail, parity);
    const bvec systematic = concat(message, tail);
    const ivec order = sort_index(randu(symbols));

    // IT++ expects the symbol +1 before and after the block.
    vec sent = ones(symbols + 2 * memory);
    for (int n = 0; n < symbols; n++) {
      const bin bit = order(n) % 2 ? parity(order(n) / 2, 0) : systematic(order(n) / 2);
      sent(memory + n) = bit == 1 ? -1 : 1;
    }
    vec received = std::sqrt(noise_var) * randn(symbols + memory);
    for (int n = 0; n < received.length(); n++)
      for (int k = 0; k <= memory; k++) received(n) += taps(k) * sent(memory + n - k);

    vec prior = zeros(symbols + memory), coded(symbols), equalized, decoded, message_llr;
    for (int iteration = 0; iteration < iterations; iteration++) {
      siso.equalizer(equalized, received, prior, true);
      for (int n = 0; n < symbols; n++) coded(order(n)) = equalized(n);
      coded = clipped(coded);
      siso.rsc(decoded, message_llr, coded, zeros(steps), true);
      for (int n = 0; n < symbols; n++) prior(n) = decoded(order(n));
      prior = clipped(prior);
    }
    // An LLR of IT++ is positive for bit 1.
    for (int k = 0; k < message_bits; k++) errors += (message_llr(k) > 0) != (message(k) == 1);
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("%g %ld\n", elapsed.count() / frames, errors);
}
