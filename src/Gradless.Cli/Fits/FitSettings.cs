using Gradless.Cli.Options;

namespace Gradless.Cli.Fits;

/// <summary>The settings that only a fit has.</summary>
internal static class FitSettings
{
    public static readonly Setting Data = new(
        "data", SettingKind.Text, "FILE", "A table whose columns the formula names: CSV, text or .xlsx.")
    {
        IsShared = true,
    };

    public static readonly Setting Sigma = new(
        "sigma", SettingKind.Formula, "FORMULA", "Each residual's standard deviation: a number, a column, or as in 0.02*y.")
    {
        IsShared = true,
    };

    public static readonly Setting Loss = new(
        "loss", SettingKind.Text, "LOSS", "squares (the default); huber or absolute, which resist wild points; or largest.");

    public static readonly Setting Profile =
        new("profile", SettingKind.Flag, "", "Take the intervals from refits, for a model far from linear.");
    public static readonly Setting NoErrors =
        new("no-errors", SettingKind.Flag, "", "Skip the standard errors, and the evaluations they take.");

    public static readonly Setting[] All = [Data, Sigma, Loss, Profile, NoErrors];
}
