using System.Text.RegularExpressions;
using Gradless.Cli.Options;

namespace Gradless.Cli.Commands;

/// <summary>Mends the arguments that can mean only one thing, as people type them or paste them from a page.</summary>
internal static partial class Spellings
{
    public static string[] Usual(string[] arguments)
    {
        if (arguments.SelectMany(Parted).ToArray() is not [var first, .. var rest])
        {
            return [];
        }

        string command = Command(first);

        // Each command has its own word for the point, and users carry one over to the other.
        var (right, wrong) = command is "derive" or "tolerance"
            ? (Catalogue.At.Option, Catalogue.Start.Option)
            : (Catalogue.Start.Option, Catalogue.At.Option);
        return
        [
            command,
            .. rest.Select(word => command == "help" ? Command(word)
                : word == wrong || word.StartsWith(wrong + "=", StringComparison.Ordinal) ? right + word[wrong.Length..]
                : word == "--maximise" ? Catalogue.Maximize.Option
                : word),
        ];
    }

    private static string Command(string word) => word.All(char.IsAsciiLetter) ? word.ToLowerInvariant().Replace("imise", "imize") : word;

    /// <summary>A shell does not part words at a no-break space: not after the command, nor on either side of an option.</summary>
    private static string[] Parted(string argument, int index) =>
        [.. (index == 0 ? argument.Split('\u00A0', 2) : [argument]).SelectMany(part => BesideOption().Split(part))];

    [GeneratedRegex(@"\u00A0+(?=--[a-z]{2})|(?<=(?:^|\u00A0)--[a-z-]{2,})\u00A0+")]
    private static partial Regex BesideOption();
}
