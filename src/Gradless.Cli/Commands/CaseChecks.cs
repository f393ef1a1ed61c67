using System.Text.RegularExpressions;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>Signs that the cases are not set up as their user meant.</summary>
internal static class CaseChecks
{
    public static void Require(Request request, OutputOptions outputs)
    {
        if (request.Cases is not { } cases)
        {
            return;
        }

        if (request.Program is { Stream: true, Slurm: not null })
        {
            throw new InputException(
                "With --stream each case keeps its own copies of the program, which would hold Slurm's tasks while idle. "
                + "Leave out --stream or --slurm.");
        }

        if (!cases.IsDeclared)
        {
            return;
        }

        var taken = request.Names.Concat(outputs.Names).Concat(outputs.Definitions.Keys);
        if (taken.FirstOrDefault(cases.Rows[0].Cells.ContainsKey) is { } twice)
        {
            string other = request.Names.Contains(twice) ? "a variable" : "an output";
            throw new InputException($"{twice} is both a column of {cases.ShownAs} and {other}. Rename one.");
        }

        // Programs have braces of their own, so only a name that is nearly a column's counts as a mistake.
        var inputs = request.Command?.Inputs.ToArray() ?? [];
        foreach (string column in cases.Rows[0].Cells.Keys.Except(cases.Rows[0].Used))
        {
            var near = new Regex($@"(?<!\$)\{{\s*{Regex.Escape(column)}\s*\}}", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant);
            var misspelt = inputs.SelectMany(input => near.Matches(input.Text).Select(brace => brace.Value)
                .Except(input.All.Select(placeholder => placeholder.Spelling)));
            if (misspelt.FirstOrDefault() is { } brace)
            {
                throw new InputException(
                    $"{brace} would reach the program as it is. For the column of {cases.ShownAs}, write {{{column}}}.");
            }
        }

        if (request.Program is { } program && cases.Rows is [{ Used.Count: 0 } first, _, ..])
        {
            string column = cases.Names.Concat(first.Cells.Keys).FirstOrDefault(Programs.CaseRow.OwnName);
            throw new InputException(
                $"The cases would never reach the program. Write a column of {cases.ShownAs}, such as {{{column}}}, "
                + $"in its arguments{(program.Stream ? "" : " or in a --template")}.\nCommand: {program.CommandLine}");
        }
    }

    public static IEnumerable<string> Warnings(Request request)
    {
        if (request.Cases is not { IsDeclared: true } cases)
        {
            return [];
        }

        string[] unused = [.. cases.Names.Except(cases.Rows[0].Used).Except(cases.Named).Where(name => !IsTheName(name))];
        return cases.Warnings
            .Concat(unused.Length == 0 ? [] : [$"No placeholder or formula uses {Wording.List(unused)} of {cases.ShownAs}."])
            .Concat(request.Constraints.Where(each => each.Formulas.Any(IsExtremeOfAll) && each.Formulas.Any(IsColumnList)).Select(each =>
                $"{Wording.Quote(each.Text)} holds the extreme of all cases to the limit of every case. "
                + "To hold each case to its own, leave out the max or min."));

        bool IsExtremeOfAll(Formula side) => (side.Root.Function == Function.Max || side.Root.Function == Function.Min)
            && side.Root.Operation == Operation.Reduce && side.UsedNames.Any(name => !cases.Has(name) && cases.Split(name) is null);

        bool IsColumnList(Formula side) =>
            side.UsedNames.Any(cases.Has) && !side.Code.ToArray().Any(step => step.Operation == Operation.Reduce);

        bool IsTheName(string column) => Array.TrueForAll(cases.Rows, row => row.Cells[column] == row.Name);
    }
}
