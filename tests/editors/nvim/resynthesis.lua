-- Rewriting gates: a hint's quick fix, a selection, a whole module, and a run that is cancelled.
local Editor = require("editor")

local ADDER = Editor.read("examples/adder4.v")
local SPARE = [[
// aqfp: effort=quick
module spare(input a, b, c, output y, both);
  wire either, carried;
  assign both = a & b;
  assign either = a | b;
  assign carried = either & c;
  assign y = both | carried;
endmodule]]

local function hint(editor, step)
  step("a hint names a cheaper gate, and its quick fix saves that much", function()
    local before = editor:settled()
    local saving = editor:see("can be the majority of [^\n]*saves (%d+) JJ")
    editor:type("]dgra")
    editor:choose("Make `%a+` the majority")
    editor:settled(function(status)
      return status.jj <= before.jj - tonumber(saving)
    end)
  end)
end

local function actions(editor, step)
  local function apply_diff(before)
    local after = tonumber(editor:see("Resynthesize[^\n]* to (%d+) JJ[^\n]*<CR> applies"))
    editor:type("<CR>")
    editor:settled(function(status)
      return status.jj == after and after < before.jj
    end)
  end
  step("a selection is rewritten, and the rest stays", function()
    editor:type(":edit! adder4.v<CR>")
    editor:see("module adder4")
    local text, before = editor:text(), editor:settled()
    editor:type("/Bit 1<CR>V/Bit 2<CR>gra")
    editor:choose("Resynthesize the %d+ selected")
    apply_diff(before)
    assert(editor:text():find(text:match("// Bit 3.*"), 1, true))
    editor:type("u")
    editor:settled()
    assert(editor:text() == text)
  end)
  step("the module is rewritten after a look at the diff", function()
    local before = editor:settled()
    editor:type(":Aqfp resynthesize<CR>")
    apply_diff(before)
    editor:type(":write! after.v<CR>")
    editor:see("written")
    local command = { vim.env.AQFP_BINARY, "equiv", "adder4.v", "after.v" }
    assert(vim.system(command, { cwd = editor.home }):wait().code == 0)
  end)
  step("a long run shows progress, and is cancelled", function()
    editor:type(":edit! long.v<CR>")
    editor:see("effort=thorough")
    local text = editor:text()
    editor:type(":Aqfp resynthesize<CR>")
    editor:see("resynthesizing, %d+%%")
    editor:type(":Aqfp cancel<CR>")
    editor:see("was cancelled")
    assert(editor:text() == text)
  end)
  step("the clocked netlist is written beside the source", function()
    editor:type(":Aqfp create-clocked<CR>")
    editor:see("module PI_AQFP")
    assert(editor:settled().missing == 0)
  end)
end

return function(scenario)
  local files = {
    ["spare.v"] = SPARE,
    ["adder4.v"] = "// aqfp: effort=quick\n" .. ADDER,
    ["long.v"] = "// aqfp: effort=thorough\n" .. ADDER,
  }
  scenario("resynthesis", { files = files, open = "spare.v" }, function(editor, step)
    hint(editor, step)
    actions(editor, step)
  end)
end
