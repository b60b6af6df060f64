-- Which files are ours, and the syntax of BLIF and BENCH.
local BLIF = "# vote\n.model vote\n.inputs a b\n.outputs y\n.names a b y\n11 1\n.end"
local BENCH = "# vote\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = nand(a, b)"

local AND = "module a(input a, b, output y);\nassign y = a & b;\nendmodule"

local CASES = {
  { "attribute.v", "verilog", '/* Yosys. */\n\n(* top = 1 *)\n(* src = "a.v" *)\nmodule a(y);' },
  { "directive.v", "verilog", "`default_nettype none\n(* keep *) module \\a.b (y);" },
  { "empty.v", "verilog", "" },
  { "UPPER.V", "verilog", "module a;\nendmodule" },
  { "proof.v", "coq", "(* module a(y); *)\nModule A.\nEnd A." },
  { "program.v", "v", "module main\n\nfn main() {\n}" },
  { "coq/empty.v", "coq", "" },
  { "v/empty.v", "v", "" },
  { "vote.blif", "blif", BLIF },
  { "vote.bench", "bench", BENCH },
  { "graph.gv", "dot", "digraph module { a -> b }" },
}

local SERVED = {
  ["a.sv"] = AND,
  ["b.vg"] = AND,
  ["c.gv"] = AND,
  ["d.vh"] = AND,
  ["e.verilog"] = AND,
  ["f.eblif"] = BLIF,
  ["g.pla"] = ".i 2\n.o 1\n11 1\n.e",
}

return function(scenario)
  local files = vim.tbl_extend("error", SERVED, { ["coq/_CoqProject"] = "", ["v/v.mod"] = "" })
  for _, case in ipairs(CASES) do
    files[case[1]] = case[3]
  end

  scenario("file types", { files = files }, function(editor, step)
    local function assert_highlight(line, column, expected)
      local code = "return vim.fn.synIDattr(vim.fn.synID(...), 'name')"
      local group = editor:lua(code, line, column, 1)
      assert(group == expected, group)
    end
    for _, case in ipairs(CASES) do
      step(("%s is %s"):format(case[1], case[2]), function()
        local filetype = editor:lua("vim.cmd.edit(...) return vim.bo.filetype", case[1])
        assert(filetype == case[2], filetype)
      end)
    end
    for name in vim.spairs(SERVED) do
      step(name .. " is served", function()
        editor:lua("vim.cmd.edit(...)", name)
        assert(editor:settled().gates == 1)
      end)
    end
    step("BLIF has syntax and hints", function()
      editor:type(":edit vote.blif<CR>")
      editor:see("y L1 φ1")
      assert_highlight(1, 3, "blifComment")
      assert_highlight(2, 2, "blifDirective")
      assert_highlight(2, 8, "blifModel")
      assert_highlight(6, 1, "blifCube")
    end)
    step("BENCH has syntax and hints, and becomes Verilog", function()
      editor:type(":edit vote.bench<CR>")
      editor:see("y L1 φ1[^\n]*nand")
      assert_highlight(2, 1, "benchPort")
      assert_highlight(5, 1, "benchDriven")
      assert_highlight(5, 5, "benchGate")
      editor:type(":Aqfp insert-all<CR>")
      editor:see("endmodule.*vote%.v")
    end)
  end)
end
