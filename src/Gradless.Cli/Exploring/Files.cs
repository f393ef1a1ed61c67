using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>The files that an exploration writes.</summary>
internal static class Files
{
    /// <summary>The file of a setting, checked now, since a run may take days to come to it; or null if none is named.</summary>
    public static ReportFile? ForWriting(Settings settings, Setting setting)
    {
        Setting[] others = [Catalogue.Known, Catalogue.Journal, Catalogue.Cases, Catalogue.Report];
        return settings[setting] is not { } given ? null
            : Array.Find(others, other => other != setting && settings[other]?.AsPath() == given.AsPath()) is { } input
                ? throw given.Error($"names the file of {input.Option}, and would overwrite it.")
            : new(given);
    }

    /// <summary>The result has been printed by now, so a file that cannot be written is only a warning.</summary>
    public static void Attempt(Terminal terminal, Action write)
    {
        try
        {
            write();
        }
        catch (InputException error)
        {
            terminal.Warn(error.Message);
        }
    }
}
