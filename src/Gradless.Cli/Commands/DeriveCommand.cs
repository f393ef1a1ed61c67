using Gradless.Cli.Options;
using Gradless.Cli.Programs;
using Gradless.Cli.Reporting;

namespace Gradless.Cli.Commands;

internal sealed class DeriveCommand() : FunctionCommand(
    "derive",
    "Estimate the gradient and the Hessian diagonal, with their errors.",
    Catalogue.At,
    Catalogue.OfDerive)
{
    public override string Examples => """
        gradless derive "exp(x) * y" --at x=1 y=2
        gradless derive "(1-x)^2 + 100*(y-x^2)^2" --at x=1.1 y=1.21001 --basis regular-minimal --step 1e-3
        gradless derive --at a=1 b=2 --hessian --workers 4 --json -- ./simulate {a} {b}
        gradless derive study.toml --at r=1200
        """;

    protected override async Task<int> RunAsync(Request request, Terminal terminal, Interruption interruption)
    {
        var options = ReadOptions(request);
        var maxTime = request.Settings[Catalogue.MaxTime]?.AsDuration();

        // Only the library sees the time limit, so that programs in progress are left to finish.
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interruption.Token);
        stop.CancelAfter(maxTime ?? Timeout.InfiniteTimeSpan);
        var run = new Run(request, terminal, interruption.Token);
        bool json = request.Settings.IsOn(Catalogue.Json);
        DerivativeEstimate? estimate = null;
        string[] warnings;
        int exitCode;
        try
        {
            estimate = await run.ExecuteAsync(
                new(Goal.Differentiate, options.MaxEvaluations, maxTime),
                (formula, journal) => Derivatives.Estimate(formula, request.Start, options with { Journal = journal }, stop.Token),
                (program, journal) => Derivatives.EstimateAsync(program, request.Start, options with { Journal = journal }, stop.Token));
            warnings = DeriveOutput.Warnings(estimate, request.Names);
            exitCode = estimate.Gradient.Any(double.IsFinite) ? ExitCode.Success : ExitCode.NoResult;
        }
        catch (OperationCanceledException)
        {
            (string cause, exitCode) = interruption.Token.IsCancellationRequested ? ("The run was cancelled", interruption.Code) : ("The time ran out", ExitCode.StoppedEarly);
            warnings = [$"{cause} before the estimate was ready.{(request.Settings.Has(Catalogue.Journal) ? " To go on, run the same command again." : "")}"];
        }
        catch (Exception error) when (error is ProgramException or JournalException)
        {
            (warnings, exitCode) = ([error.Message], ExitCode.NoResult);
        }

        Array.ForEach(warnings, exitCode == ExitCode.Success ? terminal.Warn : terminal.Error);
        if (json)
        {
            DeriveOutput.WriteJson(terminal.Output, estimate, request.Names, run.Tally, warnings);
        }
        else if (exitCode == ExitCode.Success)
        {
            DeriveOutput.WriteText(terminal.Output, estimate!, request.Names);
        }

        return exitCode;
    }

    private static DerivativeOptions ReadOptions(Request request) => request.WithSharedOptions(new DerivativeOptions
    {
        Basis = request.Basis,
        Model = request.Settings[Catalogue.Model]?.AsChoice(("quadratic", Model.Quadratic), ("linear", Model.Linear)) ?? Model.Quadratic,
        Step = request.Settings[Catalogue.Step]?.AsNumber(),
        Ratio = request.Settings[Catalogue.Ratio]?.AsNumber() ?? -1,
        FullHessian = request.Settings.IsOn(Catalogue.Hessian),
    });
}
