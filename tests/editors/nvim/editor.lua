-- A real Neovim in a child process, driven by keys and read from its screen.
local Editor = {}
Editor.__index = Editor

local TIMEOUT_MS = 120000
local SCREEN = [[
  vim.cmd.redraw()
  local rows = {}
  for row = 1, vim.o.lines do
    local cells = {}
    for column = 1, vim.o.columns do
      cells[column] = vim.fn.screenstring(row, column)
    end
    rows[row] = table.concat(cells):gsub("%s+$", "")
  end
  return table.concat(rows, "\n")
]]
-- A tall command line keeps messages on the screen, with no prompt to answer.
local OPTIONS = [[
  vim.cmd("set lines=90 columns=260 cmdheight=12 nomore noswapfile")
  vim.o.statusline = "%t%m %{v:lua.require'aqfp'.statusline()}"
  vim.diagnostic.config({ virtual_text = true })
]]

Editor.repository = vim.fn.getcwd()

function Editor.read(path)
  return table.concat(vim.fn.readfile(path), "\n")
end

--- The Lua blocks of the manual, so that what it prints is what is tested.
Editor.documented = vim.iter(Editor.read("docs/editors.md"):gmatch("```lua\n(.-)```")):totable()

--- A new home folder, with the repository, the server on PATH and a mock viewer of SVG.
local function make_home(files)
  local home = assert(vim.uv.fs_mkdtemp(vim.env.AQFP_SCRATCH .. "/home-XXXXXX"))
  vim.fn.mkdir(home .. "/bin")
  assert(vim.uv.fs_symlink(Editor.repository, home .. "/aqfp-lsp"))
  assert(vim.uv.fs_symlink(vim.env.AQFP_BINARY, home .. "/bin/aqfp"))
  files["bin/xdg-open"] = '#!/bin/sh\ncp "$1" "$HOME/copy" && mv "$HOME/copy" "$HOME/viewed.svg"'
  files["bin/open"] = files["bin/xdg-open"]
  for name, text in pairs(files) do
    local path = home .. "/" .. name
    vim.fn.mkdir(vim.fs.dirname(path), "p")
    vim.fn.writefile(text == "" and {} or vim.split(text, "\n"), path)
    vim.fn.setfperm(path, "rwx------")
  end
  return home
end

--- `options.files` maps names to text, `options.open` is one of them, `options.init` is init.lua.
function Editor.start(options)
  local init = (options.init or Editor.documented[1]) .. OPTIONS
  local home = make_home(vim.tbl_extend("error", options.files or {}, { ["init.lua"] = init }))
  local command = { vim.v.progpath, "--embed", "--headless", "-i", "NONE", "-u", "init.lua" }
  table.insert(command, options.open)
  local channel = vim.fn.jobstart(command, {
    rpc = true,
    cwd = home,
    clear_env = true,
    env = { HOME = home, TMPDIR = home, PATH = home .. "/bin:/usr/bin:/bin", LANG = "C.UTF-8" },
  })
  return setmetatable({ channel = channel, home = home }, Editor)
end

function Editor:stop()
  vim.fn.jobstop(self.channel)
  vim.fn.jobwait({ self.channel }, TIMEOUT_MS)
end

function Editor:type(keys)
  vim.rpcrequest(self.channel, "nvim_input", keys)
end

function Editor:lua(code, ...)
  -- A request would wait for ever behind a prompt.
  Editor.wait("Neovim to take requests", function()
    return not vim.rpcrequest(self.channel, "nvim_get_mode").blocking
  end)
  local result = vim.rpcrequest(self.channel, "nvim_exec_lua", code, { ... })
  if result ~= vim.NIL then
    return result
  end
end

function Editor:screen()
  return self:lua(SCREEN)
end

function Editor:text()
  return self:lua("return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\\n')")
end

--- Gives the first true value of `probe`.
function Editor.wait(what, probe)
  local deadline = vim.uv.hrtime() + TIMEOUT_MS * 1e6
  repeat
    local value = probe()
    if value then
      return value
    end
    vim.wait(100)
  until vim.uv.hrtime() > deadline
  error("timed out waiting for " .. what, 0)
end

--- Waits for a Lua pattern on the screen, and gives its first capture.
function Editor:see(pattern)
  return Editor.wait(pattern, function()
    return self:screen():match(pattern)
  end)
end

function Editor:see_no(pattern)
  Editor.wait("no " .. pattern, function()
    return not self:screen():find(pattern)
  end)
end

--- Waits for the settled status of the current text, for which `wanted` holds.
function Editor:settled(wanted)
  return Editor.wait("a settled status", function()
    local status = self:lua([[
      local status = require("aqfp").status()
      local version = vim.lsp.util.buf_versions[vim.api.nvim_get_current_buf()]
      return status and status.version == version and status
    ]])
    return status and status.state == "settled" and (not wanted or wanted(status)) and status
  end)
end

--- Answers the numbered list of `vim.ui.select`.
function Editor:choose(pattern)
  self:type(self:see("\n(%d+): *" .. pattern) .. "<CR>")
end

function Editor:assert_no_errors()
  local messages = self:lua("return vim.api.nvim_exec2('messages', { output = true }).output")
  assert(not (messages:find("Error") or messages:find("E%d+:")), messages)
end

return Editor
