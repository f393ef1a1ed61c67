using Gradless.Cli.Pages;

namespace Gradless.Cli.Commands.Results;

/// <summary>Adds to a result's summary what only a fit has: its errors, and what its report draws.</summary>
internal static class FitSummary
{
    public static Summary Of(FitOutput output)
    {
        var fit = output.Fit;
        var picture = output.HasPoint ? output.Picture?.Value ?? new(0, "", [], []) : null;
        picture?.Tables = output.Inferences.Tables;
        picture?.Facts = output.Quality().ToDictionary(fact => fact[0], fact => fact[1]);
        return output.Summary with
        {
            Variables =
            [
                .. output.Summary.Variables.Select((variable, i) => variable with
                {
                    Error = fit.StandardErrors[i],
                    Interval = [fit.Intervals[i].Lower, fit.Intervals[i].Upper],
                    IsUndetermined = fit.ParameterStatuses[i] == ParameterStatus.Undetermined,
                }),
            ],
            ValueName = output.ValueName,
            Correlation = output.HasManyCopies ? [] : [.. fit.Correlation.Select(row => row.ToArray())],
            Fit = picture,
        };
    }
}
