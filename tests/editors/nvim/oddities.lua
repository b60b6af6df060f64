-- Buffers and edits that a server can trip over.
local Editor = require("editor")

local FILES = {
  ["a.v"] = Editor.read("examples/adder4.v"),
  ["toggle.bench"] = "INPUT(a)\nOUTPUT(y)\nq = DFF(n)\nn = NAND(q, a)\ny = AND(q, a)",
}

return function(scenario)
  scenario("oddities", { files = FILES, open = "a.v" }, function(editor, step)
    step("plain logic opens without warnings", function()
      editor:settled()
      editor:see("input a0 %d splitter")
      -- A rewrite may have been suggested by now.
      assert(#editor:lua("return vim.diagnostic.get(0, { severity = { min = 'INFO' } })") == 0)
    end)
    step("a stray byte leaves the text in step", function()
      editor:lua([[vim.api.nvim_buf_set_text(0, 11, 0, 11, 0, { "/* 5 \181m */" })]])
      editor:type("12G$Fbcwb9<Esc>")
      editor:see("b9;[^\n]*■[^\n]*`b9`")
      editor:type("r0")
      editor:settled()
      editor:type(":edit!<CR>")
      editor:see_no("/%* 5")
    end)
    step("the Insert lens works after a comment is edited", function()
      editor:settled(function(status)
        return status.lower_bound
      end)
      editor:type("ggA More.<Esc>j")
      editor:see("More%.")
      local version = editor:settled().version
      Editor.wait("a fresh lens", function()
        local lens = editor:lua("return vim.lsp.codelens.get(0)[2]")
        return lens and lens.command.arguments[1].version == version
      end)
      editor:type(":lua vim.lsp.codelens.run()<CR>")
      editor:choose("Insert")
      editor:settled(function(status)
        return status.missing == 0
      end)
    end)
    step("a loop shows its step, and a register its room", function()
      editor:type(":edit! toggle.bench<CR>")
      editor:see("depth %d · step 1 cycle")
      editor:type("/q =<CR>K")
      editor:see("tightest loop[^\n]*room")
      editor:type("0")
    end)
    step("an unnamed buffer has its own diagnostics", function()
      editor:type(":enew!<CR>imodule m(input a, output y); assign y = a & b; endmodule<Esc>")
      editor:see("module m%(input")
      local count = editor:lua("return #vim.api.nvim_list_bufs()")
      editor:type(":set filetype=verilog<CR>")
      editor:see("endmodule[^\n]*■[^\n]*`b`")
      editor:see("AQFP blocked")
      assert(#editor:lua("return vim.api.nvim_list_bufs()") == count)
    end)
  end)
end
