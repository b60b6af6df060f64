-- The ways to install and configure the plugin, and what it says when something is missing.
local Editor = require("editor")

local FILES = { ["a.v"] = Editor.read("examples/adder4.v") }

--- What lazy.nvim does with a spec. It is in no package registry, so it cannot be installed here.
local LAZY = [[
  vim.go.loadplugins = false
  local URL = "unused"
  local spec = %s
  spec.dir = vim.fs.normalize(spec.dir or "~/aqfp-lsp")
  vim.cmd.runtime("filetype.lua")
  vim.opt.runtimepath:append(spec.dir)
  for _, file in ipairs(vim.fn.glob(spec.dir .. "/plugin/*.lua", false, true)) do
    vim.cmd.source(file)
  end
  if spec.config then
    spec.config(spec)
  end
]]

local function configured(config)
  local init = ("%svim.lsp.config('aqfp', %s)\n"):format(Editor.documented[1], config)
  return { init = init, files = FILES, open = "a.v" }
end

local function installation(scenario)
  for name, init in pairs({
    runtimepath = Editor.documented[1],
    ["lazy.nvim, from a folder"] = LAZY:format(Editor.documented[2]),
    ["lazy.nvim, from a URL"] = LAZY:format(Editor.documented[3]),
  }) do
    scenario(name, { init = init, files = FILES, open = "a.v" }, function(editor, step)
      step("hints, :checkhealth and :help work", function()
        editor:see("assign x1 L%d+")
        editor:type(":checkhealth aqfp<CR>")
        editor:see("OK aqfp %d")
        editor:see("a%.v: 4 phases")
        editor:type(":help aqfp<CR>")
        editor:see("There is no setup call")
      end)
    end)
  end
end

local function usage(scenario)
  scenario(":Aqfp", {}, function(editor, step)
    step("completes its commands and their arguments", function()
      local function complete(line)
        return table.concat(editor:lua("return vim.fn.getcompletion(..., 'cmdline')", line), " ")
      end
      local all = "cancel clocks create-clocked insert-all reoptimize restart resynthesize"
      assert(complete("Aqfp ") == all .. " schematic strip")
      assert(complete("silent Aqfp re") == "reoptimize restart resynthesize")
      assert(complete("Aqfp clocks 1") == "12 16")
      assert(complete("Aqfp strip ") == "")
    end)
    step("says what is wrong", function()
      editor:type(":Aqfp insert<CR>")
      editor:see("unknown command `insert`; use cancel, clocks, ")
      editor:type(":Aqfp strip<CR>")
      editor:see("no server is attached")
    end)
    step("has help tags that are up to date", function()
      local doc = Editor.repository .. "/editors/nvim/doc"
      local copy = editor.home .. "/doc"
      vim.fn.mkdir(copy)
      assert(vim.uv.fs_copyfile(doc .. "/aqfp.txt", copy .. "/aqfp.txt"))
      vim.cmd.helptags(copy)
      assert(Editor.read(copy .. "/tags") == Editor.read(doc .. "/tags"))
    end)
  end)
end

return function(scenario)
  installation(scenario)
  usage(scenario)

  local settings = "{ settings = { aqfp = { phases = 12, hints = { levels = false } } } }"
  scenario("vim.lsp.config", configured(settings), function(editor, step)
    step("reaches the server", function()
      editor:see("12 phases · ")
      editor:see("assign x1 1 splitter")
    end)
  end)

  scenario("no server", configured("{ cmd = { 'absent-aqfp', 'lsp' } }"), function(editor, step)
    step("a message and :checkhealth say what to do", function()
      editor:see("the server `absent%-aqfp` was not found. Run `cargo install")
      editor:type(":checkhealth aqfp<CR>")
      editor:see("ERROR The server `?absent%-aqfp`? was not found")
    end)
  end)

  local rtl = { files = { ["alu.v"] = Editor.read("examples/alu_rtl.v") }, open = "alu.v" }
  scenario("behavioural RTL", rtl, function(editor, step)
    step("gets one note and nothing else", function()
      editor:see("■[^\n]*behavioural")
      local diagnostics = editor:lua("return vim.diagnostic.get(0)")
      assert(#diagnostics == 1 and diagnostics[1].severity >= vim.diagnostic.severity.INFO)
      assert(editor:lua("return require('aqfp').statusline()") == "")
      assert(not editor:lua("return vim.lsp.inlay_hint.is_enabled({ bufnr = 0 })"))
    end)
  end)
end
