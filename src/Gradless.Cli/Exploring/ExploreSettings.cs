using Gradless.Cli.Options;
using static Gradless.Cli.Options.SettingKind;

namespace Gradless.Cli.Exploring;

/// <summary>The settings of sweep, sensitivity, tolerance and suggest.</summary>
internal static class ExploreSettings
{
    public static readonly Setting Samples = new("samples", Count, "N", "Evaluate exactly this many evenly spread points.");

    public static readonly Setting Export = new(
        "export", SettingKind.Text, "FILE", "Write the points and their outputs as CSV, which --known can read.");

    public static readonly Setting Within = new(
        "within", List, "NAME=SIZE...", "A variable is uniform within this much of its value: a number, or a share such as 1%.")
    {
        TakesSeveral = true,
    };

    public static readonly Setting Deviation = new(
        "deviation", List, "NAME=SIZE...", "A variable is normal with this standard deviation: a number, or a share such as 2%.")
    {
        TakesSeveral = true,
    };

    public static readonly Setting Suggestions = new("count", Count, "N", "How many points to suggest; 1 by default.");

    public static readonly Setting Append = new("append", Flag, "", "Add the points to the table of --known, as rows with no result.");

    private static readonly Setting[] OfSampling =
    [
        Samples, Catalogue.SubjectTo, Catalogue.EqualityTolerance, Catalogue.Known, Catalogue.MaxEvaluations, Catalogue.MaxTime,
        Catalogue.Journal, Catalogue.RetryFailed, Catalogue.Report, Export,
    ];

    public static Setting[] OfBox => [ValueOptions.Values, ValueOptions.Integer, .. OfSampling];

    public static Setting[] OfTolerance => [Within, Deviation, .. OfSampling];

    public static Setting[] OfSuggest =>
    [
        Catalogue.Known, Suggestions, Append, Catalogue.Maximize, ValueOptions.Values, ValueOptions.Integer, Catalogue.SubjectTo,
        Catalogue.EqualityTolerance, Catalogue.Report,
    ];
}
