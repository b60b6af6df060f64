  localparam IN_FLIGHT = HIGHEST / PHASES + 2;
  localparam MOST_REPORTED = 10;

  reg [0:PHASES-1] clk = 0;
  reg [0:INPUTS-1] in;
  wire [0:OUTPUTS-1] out;
  // Of the vectors that are in flight.
  reg [0:INPUTS-1] stimulus [0:IN_FLIGHT-1];
  reg [0:OUTPUTS-1] expected [0:IN_FLIGHT-1];
  reg [0:REGISTERS-1] stored [0:IN_FLIGHT-1];
  // Of each copy of the machine. They start apart, at random.
  reg [0:REGISTERS-1] state [0:COPIES-1];
  // What each constant output has shown in this cycle.
  reg [0:OUTPUTS-1] shown;
  reg [8*1024:1] vcd;
  integer vectors, seed, tick, held, compared = 0, wrong = 0;

  // A tick is one phase, and takes 10 units of time.
  initial begin
    if (!$value$plusargs("vectors=%d", vectors)) vectors = COPIES > 20 ? 10 * COPIES : 200;
    if (!$value$plusargs("seed=%d", seed)) seed = 1;
    if ($value$plusargs("vcd=%s", vcd)) begin
      $dumpfile(vcd);
      $dumpvars(1, netlist);
    end
    #10;
    for (tick = 0; tick < vectors * PHASES + HIGHEST + HOLD; tick = tick + 1) begin
      // What was clocked HOLD ticks ago can be read now, and is then lost.
      clk[(tick + PHASES - HOLD) % PHASES] = 0;
      if ((tick + PHASES - HOLD) % PHASES == 0) in <= {INPUTS{1'bx}};
      #0 clk[tick % PHASES] = 1;
      if (tick % PHASES == 0) begin
        draw(tick / PHASES);
        apply_inputs;
      end
      #1 visit_registers;
      #4 held = (tick + PHASES - LATENCY % PHASES) % PHASES;
      if (held < HOLD) compare_outputs;
      compare_constants;
      #5;
    end
    if (wrong != 0 || compared < 1 || compared != vectors * OUTPUTS * HOLD)
      $fatal(1, "FAIL: wrong values at the outputs and registers: %0d", wrong);
    $write("PASS: %0d vectors, one in each cycle of %0d phases, with a latency of %0d phases",
           vectors, PHASES, LATENCY);
    if (COPIES > 1) $write(", for %0d interleaved copies of the machine", COPIES);
    $display;
    $finish(0);
  end

  // The vector that a cell at this level takes in this tick, or -1.
  function integer vector_at(input integer level);
    vector_at = tick >= level && (tick - level) % PHASES == 0 ? (tick - level) / PHASES : -1;
  endfunction

  task draw(input integer vector);
    reg [0:INPUTS-1] drawn;
    reg [0:REGISTERS-1] now;
    integer at;
    begin
      for (at = 0; at < INPUTS; at = at + 1) drawn[at] = $random(seed) < 0;
      stimulus[vector % IN_FLIGHT] = drawn;
      if (vector < COPIES) for (at = 0; at < REGISTERS; at = at + 1) now[at] = $random(seed) < 0;
      else now = state[vector % COPIES];
      stored[vector % IN_FLIGHT] = now;
      {expected[vector % IN_FLIGHT], state[vector % COPIES]} = source(drawn, now);
    end
  endtask

  task apply(input integer at, input integer level);
    if (vector_at(level) >= 0) in[at] <= stimulus[vector_at(level) % IN_FLIGHT][at];
  endtask

  // In each tick for which the output is to be held.
  task compare(input integer at, input integer level, input [8*200:1] name);
    integer vector;
    begin
      vector = vector_at(level + held);
      if (vector >= 0 && vector < vectors) begin
        compared = compared + 1;
        judge(vector, name, out[at], expected[vector % IN_FLIGHT][at]);
      end
    end
  endtask

  // A constant has no level and may be on any clock, so it is due at some time in each cycle.
  task compare_constant(input integer at, input [8*200:1] name);
    begin
      if (tick % PHASES == 0 || shown[at] === 1'bx) shown[at] = out[at];
      if (tick % PHASES == PHASES - 1 && tick / PHASES < vectors) begin
        compared = compared + HOLD;
        judge(tick / PHASES, name, shown[at], expected[tick / PHASES % IN_FLIGHT][at]);
      end
    end
  endtask

  // Gives a register the first state of each copy, and checks every later one, since a fault may
  // take many steps to reach an output.
  task visit(input integer at, input integer level, input [8*200:1] name, inout q);
    integer vector;
    begin
      vector = vector_at(level);
      if (vector >= 0 && vector < COPIES) q = stored[vector % IN_FLIGHT][at];
      else if (vector >= 0 && vector < vectors) judge(vector, name, q, stored[vector % IN_FLIGHT][at]);
    end
  endtask

  task judge(input integer vector, input [8*200:1] name, input found, input wanted);
    if (found !== wanted) begin
      wrong = wrong + 1;
      if (wrong <= MOST_REPORTED)
        $display("vector %0d, time %0t: %0s is %b, and should be %b",
                 vector, $time, name, found, wanted);
    end
  endtask
