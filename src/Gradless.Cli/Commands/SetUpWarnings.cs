using System.Text.RegularExpressions;
using Gradless.Cli.Formulas;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>Signs that a run is not set up as its user meant.</summary>
internal static partial class SetUpWarnings
{
    /// <summary>A format that moves the start by more than this share of it has too few digits for that variable.</summary>
    private const double LargeShift = 0.01;

    public static List<string> Before(Request request, Formula[] formulas)
    {
        StrictSigns.Require(request);
        List<string> warnings =
        [
            .. request.Command?.Inputs.SelectMany(input => input.Warnings) ?? [],
            .. OfColumnsInBraces(request),
            .. CaseChecks.Warnings(request),
            .. request.Variables.SelectMany(variable => variable.Notes).Distinct(),
            .. CoarseFormats.Check(request.Placeholders, request.Variables),
        ];
        var used = formulas.SelectMany(formula => formula.UsedVariables).ToHashSet();
        if (request.Program is null && request.Names.Where((_, i) => !used.Contains(i)).ToArray() is [_, ..] unused)
        {
            warnings.Add($"The formula does not use {Wording.List(unused)}.");
        }

        warnings.AddRange(request.Variables.Zip(request.TypedStart, (each, typed) => (each.Name, Start: typed, Seen: each.Start))
            .Where(each => Math.Abs(each.Seen - each.Start) > LargeShift * Math.Abs(each.Start))
            .Select(each => $"{each.Name} starts at {Numbers.Exact(each.Seen)}, "
                + $"which is what its format leaves of {Numbers.Exact(each.Start)}."));
        return warnings;
    }

    public static string? After(Request request, MinimizeResult result) =>
        double.IsFinite(result.Value) ? OfLongNumbers(request, result.Verdict)
        : result.Status is MinimizeStatus.Faulted or MinimizeStatus.NoFiniteValue ? OfUnchosenStart(request)
        : null;

    /// <summary>A column's name in braces looks like a placeholder, but a column has no one value to fill in.</summary>
    private static IEnumerable<string> OfColumnsInBraces(Request request) =>
        (request.Scope.Columns is null ? [] : request.Command?.Inputs ?? [])
            .SelectMany(input => NameInBraces().Matches(input.Text).ExceptBy(input.All.Select(each => each.Spelling), brace => brace.Value))
            .DistinctBy(brace => brace.Value)
            .Where(brace => request.Scope.Columns!.Names.Contains(brace.Groups[1].Value, StringComparer.OrdinalIgnoreCase))
            .Select(brace => $"{brace.Value} reaches the program as it is, although {brace.Groups[1].Value} is a column of the data. "
                + "Only a column that is constant within each --group is filled in.");

    /// <summary>A function may have no value at a start that nobody chose, though it works elsewhere.</summary>
    private static string? OfUnchosenStart(Request request) =>
        request.Variables.Where(variable => variable.StartsInTheMiddle).ToArray() is [_, ..] unchosen
            ? $"{Wording.Shorten(string.Join(' ', unchosen.Select(each => $"{each.Name}={Numbers.Exact(each.Start)}")), 200)} "
                + "is the middle of the bounds, since no start was given. If the function has no value there, give a start where it has."
            : null;

    /// <summary>A function that seems rough or flat may only have misread its input.</summary>
    private static string? OfLongNumbers(Request request, Verdict verdict)
    {
        bool isOdd = verdict.Cause is Cause.Kink or Cause.RoughConstraint or Cause.Plateau or Cause.FewResiduals or Cause.LevelValley
            || verdict is { ClaimsMinimum: true, Variables: [_, ..] };
        var files = request.Program?.Templates.Append(request.Program.Stdin).SelectMany(file => file?.Placeholders.All ?? []);
        return isOdd
            && files?.FirstOrDefault(placeholder => placeholder is { Format.IsExact: true, Texts: null, Variables: [_, ..] }) is { } exact
            ? $"{exact.Spelling} is written with up to 24 characters, and some programs read only the first 10 or 20 of a long number. "
                + $"If this one does, give each placeholder a format, as in {{={exact.Spelling.Trim('{', '=', '}')}:.12g}}."
            : null;
    }

    [GeneratedRegex(@"(?<!\$)\{([\w.]+)\}")]
    private static partial Regex NameInBraces();
}
