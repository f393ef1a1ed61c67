using System.CommandLine;
using System.CommandLine.Invocation;

namespace Gradless.Cli.Commands;

/// <summary>Prints the licence notices. They are built into the tool, since its native file is copied without anything beside it.</summary>
internal sealed class LicensesOption : Option<bool>
{
    public LicensesOption()
        : base("--licenses", "--licences")
    {
        Description = "Show the licences of Gradless and of the libraries in it.";
        Action = new Print();
    }

    private sealed class Print : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var tool = typeof(LicensesOption).Assembly;
            var names = tool.GetManifestResourceNames().Where(name => name.StartsWith("notice-", StringComparison.Ordinal));
            foreach (string name in names.Order(StringComparer.Ordinal))
            {
                using var notice = new StreamReader(tool.GetManifestResourceStream(name)!);
                parseResult.InvocationConfiguration.Output.WriteLine(notice.ReadToEnd());
            }

            return ExitCode.Success;
        }
    }
}
