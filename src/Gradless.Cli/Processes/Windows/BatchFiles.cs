using System.Text.RegularExpressions;

namespace Gradless.Cli.Processes;

/// <summary>A batch file gets its arguments through cmd.exe, which would obey the &amp;, |, &gt; and % in them.</summary>
internal static partial class BatchFiles
{
    /// <summary>No quoting hides a % from cmd.exe. An empty slice of the variable cd after it keeps it from opening a name.</summary>
    private const string Percent = "%%cd:~,%";

    public static bool IsBatchFile(string program) => Path.GetExtension(program).ToUpperInvariant() is ".BAT" or ".CMD";

    /// <summary>The arguments with which cmd.exe runs a batch file, and passes each word on as text.</summary>
    public static string Arguments(IReadOnlyList<string> command)
    {
        if (command.Any(word => word.AsSpan().ContainsAny('\r', '\n')))
        {
            throw new IOException("cmd.exe cannot pass a line end to a batch file, and an argument has one.");
        }

        // /d runs no start-up commands, /e:on allows slices, /v:off leaves ! alone, and /s takes off only the outer quotes.
        return $"/d /e:on /v:off /s /c \"{string.Join(' ', command.Select(Quote))}\"";
    }

    /// <summary>
    /// A number stays bare, since %1 includes any quotes. A quote is doubled, which keeps the rest quoted, and so are the
    /// backslashes before one, as a program expects to which the batch file hands the word on.
    /// </summary>
    private static string Quote(string word) => word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || @"+-._:/\#$@?*".Contains(c))
        ? word
        : $"\"{BackslashesBeforeQuote().Replace(word, "$0$0").Replace("\"", "\"\"").Replace("%", Percent)}\"";

    [GeneratedRegex("""\\+(?="|\z)""")]
    private static partial Regex BackslashesBeforeQuote();
}
