-- Run by `tests/editors/run nvim`, from the root of the repository.
package.path = "tests/editors/nvim/?.lua;" .. package.path
local Editor = require("editor")

io.stdout:setvbuf("line")
local passed, failed = 0, 0

--- Runs `play(editor, step)` in a new Neovim. A step that fails ends its scenario.
local function scenario(name, options, play)
  local editor = Editor.start(options)
  local current = name
  local function step(title, body)
    current = name .. ": " .. title
    body()
    editor:assert_no_errors()
    io.write("ok   ", current, "\n")
    passed = passed + 1
  end
  local is_ok, failure = pcall(play, editor, step)
  if not is_ok then
    local _, screen = pcall(editor.screen, editor)
    io.write("FAIL ", current, "\n", tostring(failure), "\n", tostring(screen), "\n")
    failed = failed + 1
  end
  editor:stop()
end

local all = { "story", "resynthesis", "project", "setup", "filetypes", "oddities" }
for _, name in ipairs(vim.env.AQFP_SCENARIO and { vim.env.AQFP_SCENARIO } or all) do
  require(name)(scenario)
end

io.write(("%d passed, %d failed\n"):format(passed, failed))
os.exit(failed == 0 and 0 or 1)
