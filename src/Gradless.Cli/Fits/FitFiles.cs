using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>The files of --export and --plot.</summary>
internal sealed class FitFiles
{
    private readonly ReportFile? table;
    private readonly ReportFile? drawing;

    /// <summary>Checks at once that they can be written, and that neither is one of the run's other files.</summary>
    public FitFiles(Settings settings)
    {
        Setting[] written = [Catalogue.Report, FitSettings.Export, FitSettings.Plot];
        Setting[] all = [FitSettings.Data, Catalogue.Journal, .. written];
        IEnumerable<string> PathsOf(Setting setting) =>
            settings[setting] is { } given ? given.Words.Select(given.ReadPath).Select(Resolved) : [];
        foreach (var output in written)
        {
            var own = PathsOf(output).ToHashSet(StringComparer.OrdinalIgnoreCase);
            if (Array.Find(all, other => other != output && own.Overlaps(PathsOf(other))) is { } clash)
            {
                throw settings[output]!.Error($"names the file of {clash.Option}, and would overwrite it.");
            }
        }

        ReportFile? FileOf(Setting setting, string extension, params string[] others) => settings[setting] is not { } given ? null
            : others.Contains(Path.GetExtension(given.Text), StringComparer.OrdinalIgnoreCase)
                ? throw given.Error($"is {Wording.Quote(given.Text)}, but only a .{extension} file can be written.")
            : new(given);

        table = FileOf(FitSettings.Export, "csv", ".xlsx", ".xls", ".ods", ".json", ".tsv", ".toml");
        drawing = FileOf(FitSettings.Plot, "svg", ".png", ".pdf", ".jpg", ".jpeg", ".eps", ".tif", ".tiff", ".csv", ".toml");
    }

    /// <returns>Whether all were written.</returns>
    public bool TryWrite(FitModel model, Estimator estimator, Lazy<SummaryFit> picture, Terminal terminal)
    {
        try
        {
            table?.Write(file => FitExport.Write(file, model, estimator));
            drawing?.Write(file => file.Write(Plot.ToFile(
                Array.ConvertAll(FitChart.AllOf(picture.Value), chart => chart.HasData ? chart.Data() : chart.Residuals()))));
            return true;
        }
        catch (InputException error)
        {
            terminal.Error(error.Message);
            return false;
        }
    }

    private static string Resolved(string path) =>
        new FileInfo(path) is { Exists: true } file ? file.ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? path : path;
}
