-- A design of three files, in an editor that watches none of them.
local Editor = require("editor")

local TOP, FULL, HALF = "adder2.v", "parts/full_adder.v", "parts/half_adder.v"

local function aqfp(editor, command)
  local line = { vim.env.AQFP_BINARY, command, "--json", "--top=adder2", TOP, FULL, HALF }
  local result = vim.system(line, { cwd = editor.home }):wait()
  assert(result.code == 0, result.stderr)
  return vim.json.decode(result.stdout)
end

local function with_gates(gates)
  return function(status)
    return status.gates == gates
  end
end

local function follow(editor, step)
  step("the top module has the figures of the command line", function()
    local status, expected = editor:settled(), aqfp(editor, "optimize")
    assert(status.gates == 10 and status.jj == expected.jj and status.depth == expected.depth)
    editor:see("half_adder low L%d")
  end)
  step("a definition is in another file", function()
    editor:type("/half_adder<CR><C-W>]")
    editor:see("module half_adder.*half_adder%.v")
  end)
  step("an unsaved fault shows in the part and on its instance", function()
    editor:type("/a | b<CR>cwtypo<Esc>")
    editor:see("typo | b[^\n]*■[^\n]*`typo`")
    editor:see("half_adder low[^\n]*■ in parts/half_adder.v:4: `typo`")
    editor:type("u<C-W>q")
    editor:settled(with_gates(10))
    editor:see_no("typo")
  end)
  step("a part that is deleted and created outside is followed", function()
    local path = editor.home .. "/" .. FULL
    assert(os.rename(path, path .. ".away"))
    editor:see("full_adder high[^\n]*■[^\n]*`full_adder`")
    assert(os.rename(path .. ".away", path))
    editor:settled(with_gates(10))
  end)
end

local function change(editor, step)
  step("a port is renamed in all three files", function()
    editor:type("gg/carry(middle<CR>:lua vim.lsp.buf.rename('overflow')<CR>")
    editor:see("low[^\n]*%.overflow%(middle")
    editor:type(":wall<CR>")
    Editor.wait("the files", function()
      return Editor.read(editor.home .. "/" .. FULL):find(".overflow(second)", 1, true)
        and Editor.read(editor.home .. "/" .. HALF):find("assign overflow")
    end)
    editor:settled(with_gates(10))
  end)
  step("inserting all changes the top file alone, and passes aqfp check", function()
    editor:type(":Aqfp insert-all<CR>")
    editor:settled(function(status)
      return status.missing == 0
    end)
    assert(editor:lua("return #vim.fn.getbufinfo({ bufmodified = 1 })") == 1)
    editor:lua("vim.cmd.write()")
    assert(aqfp(editor, "check").legal)
  end)
end

return function(scenario)
  local files = { ["aqfp.toml"] = "" }
  for _, name in ipairs({ TOP, FULL, HALF }) do
    files[name] = Editor.read("examples/project/" .. name)
  end
  scenario("project", { files = files, open = TOP }, function(editor, step)
    follow(editor, step)
    change(editor, step)
  end)
end
