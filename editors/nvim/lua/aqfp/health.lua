-- `:checkhealth aqfp`
local server = require("aqfp.server")

local M = {}

local VERSION_TIMEOUT_MS = 10000

local function check_program()
  local program = server.program()
  if not program then
    return vim.health.info("The server is started by a function of yours")
  elseif vim.fn.executable(program) == 0 then
    local message = ("The server `%s` was not found"):format(program)
    return vim.health.error(message, server.INSTALL_ADVICE)
  end
  local path = vim.fn.exepath(program)
  local result = vim.system({ path, "--version" }, { text = true }):wait(VERSION_TIMEOUT_MS)
  local version = (result.stdout or ""):match("^aqfp %S+")
  if version then
    vim.health.ok(("%s at %s"):format(version, path))
  else
    vim.health.error(("%s does not answer as the aqfp server"):format(path), server.INSTALL_ADVICE)
  end
end

local function check_buffers()
  local clients = vim.lsp.get_clients({ name = "aqfp" })
  if #clients == 0 then
    vim.health.info("No server is running; one starts with a verilog, blif or bench buffer")
  end
  for _, client in ipairs(clients) do
    for buffer in pairs(client.attached_buffers) do
      local name = vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ":~:.")
      local status = require("aqfp").status(buffer)
      local state = status and (status.reason or require("aqfp").statusline(buffer))
      vim.health.info(("%s: %s"):format(name, state or "no netlist"))
    end
  end
end

function M.check()
  vim.health.start("aqfp")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("This plugin needs Neovim 0.11 or later")
  end
  check_program()
  check_buffers()
end

return M
