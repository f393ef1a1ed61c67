using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

internal static class DeriveOutput
{
    public static string WithError(double value, double error) => Numbers.WithError(value, error);
}
